import type { IncomingMessage, ServerResponse } from 'node:http';
import { MockError } from '../base/errors/mock-error.js';
import { loadCertificate } from '../base/http/certificate.js';
import { type Listener, listen } from '../base/http/listen.js';
import { isLoopback } from '../base/http/loopback.js';
import { resolveSettings, type ServerOptions, type Settings } from '../base/settings/options.js';
import { urlHost } from './addressing.js';
import type { AdminHost } from './admin/admin-api.js';
import type { ProgressListener } from './open-folder.js';
import { openService, type Service } from './service.js';

export interface RunningServer {
  readonly service: Service;
  readonly settings: Settings;
  /** Of HTTP, unless that is disabled. */
  readonly url: string;
  readonly port: number;
  readonly httpsUrl: string | undefined;
  /** Resolves when the server has closed, by `close` or by `POST /__admin/shutdown`. */
  readonly closed: Promise<void>;
  close(): Promise<void>;
}

/** Takes the ports first, so that a taken one is reported before a long load. Requests wait for the load. */
export async function startListening(
  options: ServerOptions,
  onProgress?: ProgressListener,
  services?: AdminHost['services'],
): Promise<RunningServer> {
  const settings = resolveSettings(options);
  const { port = 0, httpsPort, bindAddress = 'localhost', disableHttp } = options;
  if (disableHttp && httpsPort === undefined) throw new MockError('--disable-http needs --https-port.');
  const certificate = httpsPort === undefined ? undefined : await loadCertificate(options);

  let service: Service | undefined;
  const waiting: [IncomingMessage, ServerResponse][] = [];
  const handle = (incoming: IncomingMessage, response: ServerResponse): void => {
    if (service) service.handle(incoming, response);
    else waiting.push([incoming, response]);
  };

  const listeners: Listener[] = [];
  let closing: Promise<void> | undefined;
  let announceClosed = (_done: Promise<void>): void => {};
  const closed = new Promise<void>((resolve) => {
    announceClosed = resolve;
  });
  const close = (): Promise<void> => {
    closing ??= Promise.resolve(service?.capabilities.closing())
      .then(() => Promise.all(listeners.map((listener) => listener.close())))
      .then(() => service?.close());
    announceClosed(closing.catch(() => undefined));
    return closing;
  };

  try {
    if (!disableHttp) listeners.push(await listen({ port, bindAddress }, handle));
    if (httpsPort !== undefined) listeners.push(await listen({ port: httpsPort, bindAddress, certificate }, handle));
    const onLoopback = listeners.every(({ address }) => isLoopback(address));
    service = await openService(
      settings,
      { name: bindAddress, isOnLoopback: () => onLoopback, shutDown: close, services },
      onProgress,
    );
  } catch (error) {
    await close();
    throw error;
  }
  for (const [incoming, response] of waiting.splice(0)) handle(incoming, response);

  const host = bindAddress === '0.0.0.0' || bindAddress === '::' ? 'localhost' : urlHost(bindAddress);
  const mainPort = listeners[0]?.port ?? port;
  const httpsUrl = certificate && `https://${host}:${listeners.at(-1)?.port}`;
  const url = `${disableHttp ? 'https' : 'http'}://${host}:${mainPort}`;
  return { service, settings, url, port: mainPort, httpsUrl, closed, close };
}

import type { RequestListener } from 'node:http';
import { errorAt, messageOf } from '../../base/errors/mock-error.js';
import { loadCertificate } from '../../base/http/certificate.js';
import { type Listener, listen } from '../../base/http/listen.js';
import { jsonReply } from '../../base/http/reply.js';
import { sendReply } from '../../base/http/send-reply.js';
import type { ServerOptions } from '../../base/settings/options.js';
import type { ServiceDefinition, ServicePort } from './service-definition.js';

export interface StandIn {
  close(): Promise<void>;
}

/**
 * Holds a service's ports, and answers 503 with `cause`: a refused connection would tell a tester nothing.
 * An error names the port's place in the file.
 */
export async function standIn(service: ServiceDefinition, options: ServerOptions, cause: string): Promise<StandIn> {
  const error = `The service "${service.key}" did not start: ${cause}`;
  const answer: RequestListener = (_incoming, response): void => void sendReply(response, jsonReply(503, { error }));
  const listeners: Listener[] = [];
  const close = async (): Promise<void> => void (await Promise.all(listeners.map((listener) => listener.close())));
  const open = async ({ port, isHttps }: ServicePort): Promise<Listener> => {
    const certificate = isHttps ? await loadCertificate(options) : undefined;
    return listen({ port, bindAddress: options.bindAddress ?? 'localhost', certificate }, answer);
  };
  for (const port of service.ports.filter(({ port, isHttps }) => port !== 0 && (isHttps || !options.disableHttp))) {
    try {
      listeners.push(await open(port));
    } catch (error) {
      await close();
      // The rest of the message is advice on flags, which does not apply to a service.
      throw errorAt(port.place, messageOf(error).replace(/ Choose .*/, ''));
    }
  }
  return { close };
}

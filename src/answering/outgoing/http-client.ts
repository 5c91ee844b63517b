import { setMaxListeners } from 'node:events';
import fs from 'node:fs/promises';
import http from 'node:http';
import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { codeOf, MockError, messageOf } from '../../base/errors/mock-error.js';
import { MAX_HEADER_BYTES } from '../../base/http/header-list.js';
import { LONGEST_DELAY_MS } from '../../base/http/timers.js';
import type { Settings } from '../../base/settings/options.js';
import type { Authenticators } from './authenticators.js';
import { Connector } from './connector.js';
import { type OutgoingRequest, outgoingHeaders } from './outgoing-request.js';

export interface TargetAnswer {
  /** Its headers are as they came. Its body ends with an error after `--proxy-timeout` of silence. */
  readonly message: http.IncomingMessage;
  /** The connection, when it has become a WebSocket. */
  readonly upgraded?: Socket;
}

/** The authorities that Node trusts unless it is given others. Only Node.js 22.15 and later can list them. */
async function usualAuthorities(): Promise<string[]> {
  const tls: { getCACertificates?(): string[]; rootCertificates: readonly string[] } = await import('node:tls');
  if (tls.getCACertificates) return tls.getCACertificates();
  // Node has warned at its start if the file cannot be read.
  const extra = await fs.readFile(process.env.NODE_EXTRA_CA_CERTS ?? '', 'utf8').catch(() => []);
  return [...tls.rootCertificates, extra].flat();
}

/** The usual authorities and those of `--https-truststore`, with its key for targets that ask for a certificate. */
async function secureContextOf(settings: Settings): Promise<SecureContext> {
  const [tls, { readTruststore }] = await Promise.all([import('node:tls'), import('../../base/http/certificate.js')]);
  const { certificates = [], identity } = readTruststore(settings) ?? {};
  const ca = [...(await usualAuthorities()), ...certificates];
  return tls.createSecureContext({ ...identity, ca, allowPartialTrustChain: true });
}

/** Makes the calls of proxies and webhooks. */
export class HttpClient {
  private readonly closing = new AbortController();
  private readonly calls = new Set<AbortController>();
  private readonly connector: Connector;

  constructor(
    private readonly settings: Settings,
    secureContext?: SecureContext,
    private readonly authenticators?: Authenticators,
  ) {
    this.connector = new Connector(settings, secureContext);
    setMaxListeners(0, this.closing.signal);
  }

  /** Reads the files that the settings name. */
  static async open(settings: Settings): Promise<HttpClient> {
    const { httpsTruststore, authenticators: file, log } = settings;
    return new HttpClient(
      settings,
      httpsTruststore === undefined ? undefined : await secureContextOf(settings),
      file === undefined ? undefined : await (await import('./authenticators.js')).loadAuthenticators(file, log),
    );
  }

  /** Aborted by `close`. */
  get signal(): AbortSignal {
    return this.closing.signal;
  }

  /** The credentials that it adds to calls. */
  get secrets(): readonly string[] | undefined {
    return this.authenticators?.tokens;
  }

  /** Resolves at the head of the answer. A failure is a `MockError` that names the server. */
  async send(request: OutgoingRequest): Promise<TargetAnswer> {
    this.signal.throwIfAborted();
    const { proxyTimeout } = this.settings;
    const waitMs = Math.min(proxyTimeout, LONGEST_DELAY_MS);
    const call = new AbortController();
    this.calls.add(call);
    const late = (): Error =>
      new MockError(`no answer within ${proxyTimeout} ms. Raise --proxy-timeout to wait longer`);
    const timer = setTimeout(() => call.abort(late()), waitMs);
    try {
      const answer = await this.exchange(request, call.signal);
      const { message, upgraded } = answer;
      const socket = upgraded ?? message.socket;
      (upgraded ?? message).once('close', () => {
        this.calls.delete(call);
        socket.destroy();
      });
      // The body may break off before anyone reads it, and an error with no listener would end the process.
      message.on('error', () => undefined);
      if (!upgraded) socket.setTimeout(waitMs, () => message.destroy(late()));
      return answer;
    } catch (error) {
      const failure = this.failure(request, call.signal.aborted ? call.signal.reason : error);
      this.calls.delete(call);
      call.abort();
      throw failure;
    } finally {
      clearTimeout(timer);
    }
  }

  failure({ server }: OutgoingRequest, error: unknown): MockError {
    const hint = /CERT_|SELF_SIGNED|UNABLE_TO_VERIFY/.test(codeOf(error) ?? '')
      ? ' To accept its certificate, use --https-truststore or --trust-all-proxy-targets.'
      : '';
    const { proxy } = this.connector;
    const way = proxy ? ` through --proxy-via ${proxy.host}:${proxy.port}` : '';
    const cause = (messageOf(error) || (codeOf(error) ?? '')).trim().replace(/\.$/, '');
    return new MockError(`the request to ${server.origin}${way} failed: ${cause}.${hint}`);
  }

  close(): void {
    this.closing.abort();
    for (const call of this.calls) call.abort();
  }

  private async exchange(request: OutgoingRequest, signal: AbortSignal): Promise<TargetAnswer> {
    const { method, server, path, body, isWebSocket = false } = request;
    const unsigned = outgoingHeaders(request);
    const headers = this.authenticators?.sign(server, unsigned) ?? unsigned;
    const { socket, through } = await this.connector.connect(server, isWebSocket, signal);
    const call = http.request({
      method,
      path: through ? server.origin + path : path,
      // Node takes this list as it is, though its types know only an object.
      headers: [...headers, ...(through?.headers ?? [])] as unknown as http.OutgoingHttpHeaders,
      maxHeaderSize: MAX_HEADER_BYTES,
      createConnection: () => socket,
    });
    // Node would drop those after the first thousand in silence. Their size is bounded.
    call.maxHeadersCount = 0;
    return new Promise((resolve, reject) => {
      const unasked = (): void => reject(new MockError('it answered 101, but no change of protocol was asked for'));
      call.on('error', reject).on('close', () => reject(new MockError('it closed the connection')));
      call.on('response', (message) => (message.statusCode === 101 ? unasked() : resolve({ message })));
      call.on('upgrade', (message, _socket, head) => {
        if (!isWebSocket) return unasked();
        socket.unshift(head);
        resolve({ message, upgraded: socket });
      });
      call.end(body);
    });
  }
}

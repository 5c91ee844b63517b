import type { IncomingMessage, ServerResponse } from 'node:http';
import { performance } from 'node:perf_hooks';
import { MockError, messageOf } from '../base/errors/mock-error.js';
import { preflightReply, withCors } from '../base/http/cors.js';
import { hasBody, readBody } from '../base/http/read-body.js';
import { jsonReply, type Reply } from '../base/http/reply.js';
import { RequestBatcher } from '../base/http/request-batcher.js';
import { sendReply, whileConnected } from '../base/http/send-reply.js';
import type { Settings } from '../base/settings/options.js';
import type { GlobalSettings } from '../sandbox/sandbox.js';
import type { Sandboxes } from '../sandbox/sandboxes.js';
import { sampleDelay } from '../stubs/delays.js';
import type { Folder } from '../stubs/files/folder.js';
import type { ResponseDefinition } from '../stubs/mapping.js';
import { type Connection, MockRequest, NO_BYTES } from '../stubs/mock-request.js';
import type { ServeEvent } from '../stubs/serve-event.js';
import type { Stub } from '../stubs/stub.js';
import { type Answer, answer, type Question } from './answer.js';
import type { Capabilities } from './capabilities.js';
import { deliver } from './deliver.js';
import { forJournal, journalledAtEnd } from './journalling.js';
import { Metrics } from './metrics.js';
import type { Recorder } from './outgoing/recorder.js';
import { logRequest } from './request-log.js';

interface Exchange extends Question {
  readonly incoming: IncomingMessage;
  readonly response: ServerResponse;
  readonly started: number;
}

function delayOf(definition: ResponseDefinition | undefined, global: GlobalSettings): number {
  if (!definition) return 0;
  const { fixedDelayMilliseconds = global.fixedDelay ?? 0, delayDistribution = global.delayDistribution } = definition;
  return fixedDelayMilliseconds + sampleDelay(delayDistribution);
}

/**
 * Takes every request outside `/__admin` from Node's own request to its answer, its journal entry and its reply. This
 * is the hot path: a request with no body, for a stub that need not wait, is answered within its batch and makes no promise.
 */
export class StubTraffic {
  readonly metrics: Metrics = new Metrics();
  readonly batcher: RequestBatcher = new RequestBatcher();
  private lastFailure: string | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly folder: Folder,
    private readonly sandboxes: Sandboxes,
    private readonly capabilities: Capabilities,
    private readonly recorder: Recorder,
  ) {}

  handle(incoming: IncomingMessage, response: ServerResponse, url: string, connection: Connection): void {
    const { enableStubCors, maxBodySize } = this.settings;
    const preflight = enableStubCors && preflightReply(incoming);
    if (preflight) return void sendReply(response, preflight);
    const isBare = !hasBody(incoming);
    // TLS is not batched. Session tickets would go out during the wait, and after those Node's client takes a reset
    // fault for a clean end.
    if (isBare && connection.scheme === 'http')
      return void this.batcher.add(() => this.begin(incoming, response, url, connection, NO_BYTES));
    this.batcher.finish();
    if (isBare) return void this.begin(incoming, response, url, connection, NO_BYTES);
    readBody(incoming, maxBodySize).then(
      (body) => this.begin(incoming, response, url, connection, body),
      (error: unknown) => this.refuse(incoming, response, error),
    );
  }

  private begin(
    incoming: IncomingMessage,
    response: ServerResponse,
    url: string,
    connection: Connection,
    body: Buffer,
  ): void {
    const { method = 'GET', rawHeaders: headers } = incoming;
    const request = new MockRequest({ method, url, headers, body, connection, time: Date.now(), id: undefined });
    if (incoming.headers.upgrade === undefined) this.serve(incoming, response, request);
    else
      this.serveUpgrade(incoming, response, request).catch((error: unknown) => this.refuse(incoming, response, error));
  }

  private async serveUpgrade(incoming: IncomingMessage, response: ServerResponse, request: MockRequest): Promise<void> {
    const opening = this.capabilities.openForRequest(request);
    if (opening) await opening;
    this.serve(incoming, response, request);
  }

  private serve(incoming: IncomingMessage, response: ServerResponse, request: MockRequest): void {
    try {
      const started = performance.now();
      const sandbox = this.sandboxes.get(request.received.connection.sandbox);
      const exchange = {
        request,
        folder: this.folder,
        sandbox,
        hooks: this.capabilities.active,
        incoming,
        response,
        started,
      };
      const answered = answer(exchange);
      const done =
        answered instanceof Promise
          ? answered.then((late) => this.finish(exchange, late))
          : this.finish(exchange, answered);
      done?.catch((error: unknown) => this.refuse(incoming, response, error));
    } catch (error) {
      this.refuse(incoming, response, error);
    }
  }

  private finish(exchange: Exchange, { stub, outcome, reply, trace }: Answer): Promise<void> | undefined {
    const { settings } = this;
    const { request, sandbox, hooks } = exchange;
    if (outcome.failure !== undefined) this.logFailure(outcome.failure, reply.status);
    const answering = outcome.failure === undefined && !outcome.isRefusal ? stub : undefined;
    const delayMs = outcome.delayMs ?? delayOf((answering?.mapping ?? outcome.mapping)?.response, sandbox.settings);
    const proxied = outcome.proxied === true;
    const ms = performance.now() - exchange.started;
    const event: ServeEvent = {
      request: request.received,
      mapping: stub?.mapping ?? outcome.mapping,
      // A recording needs the whole of a proxied answer.
      reply: forJournal(reply, proxied ? Number.POSITIVE_INFINITY : settings.loggedResponseBodySizeLimit),
      trace,
      proxied,
      delayMs,
      processMs: Math.round(ms),
    };
    const dribbleMs = answering?.mapping.response.chunkedDribbleDelay?.totalDuration ?? 0;
    this.metrics.count(request.received.time, ms, event.mapping !== undefined, delayMs + dribbleMs);
    if (settings.verbose) logRequest(settings.log, event, stub?.origin ?? outcome.mapping?.name);
    for (const hook of hooks) hook.served?.(request, sandbox, event);
    if (proxied && !reply.stream) this.recorder.noteProxied(sandbox, event);
    const noted = sandbox.journal.add(
      event,
      proxied || reply.stream !== undefined || answering?.afterReply !== undefined,
    );
    const sent = reply.stream ? journalledAtEnd(reply, event, sandbox, this.recorder, settings) : reply;
    if (!(noted instanceof Promise)) return this.send(exchange, sent, answering, delayMs);
    return noted.then(
      () => this.send(exchange, sent, answering, delayMs),
      (error: unknown) => {
        sent.stream?.destroy();
        throw error;
      },
    );
  }

  private send(exchange: Exchange, reply: Reply, stub: Stub | undefined, delayMs: number): undefined {
    const { request, sandbox, incoming, response } = exchange;
    if (stub?.afterReply) {
      const startWebhooks = stub.afterReply.bind(undefined, sandbox.answered(request));
      if (response.destroyed) startWebhooks();
      else response.once('close', startWebhooks);
    }
    const definition = stub?.mapping.response;
    const write = (): void => {
      try {
        const writing = deliver(incoming, response, reply, definition, this.settings);
        if (writing instanceof Promise) writing.catch((error: unknown) => this.refuse(incoming, response, error));
      } catch (error) {
        this.refuse(incoming, response, error);
      }
    };
    if (delayMs <= 0) return void this.batcher.write(write);
    if (reply.stream) response.once('close', () => reply.stream?.destroy());
    whileConnected(response, delayMs, write);
  }

  refuse(incoming: IncomingMessage, response: ServerResponse, error: unknown): void {
    if (response.headersSent || response.destroyed) return void response.destroy();
    const reply = jsonReply(error instanceof MockError ? error.status : 500, { error: messageOf(error) });
    this.logFailure(messageOf(error), reply.status);
    // If Node refused the stub's headers, the stub's reason phrase is still set.
    response.statusMessage = '';
    sendReply(response, this.settings.enableStubCors ? withCors(reply, incoming.headers.origin) : reply);
  }

  /** The client has the error already. Without --verbose only a 5xx is logged, and not the same one twice in a row. */
  private logFailure(message: string, status: number): void {
    const { log, verbose } = this.settings;
    if (!verbose && (status < 500 || message === this.lastFailure)) return;
    this.lastFailure = message;
    log.problem({ severity: status < 500 ? 'warning' : 'error', message });
  }
}

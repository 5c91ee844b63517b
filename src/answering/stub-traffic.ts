import type { IncomingMessage, ServerResponse } from 'node:http';
import { acceptsGzip, gzipReply } from '../http/compress.js';
import { preflightReply, withCors } from '../http/cors.js';
import { hasBody, readBody, unpooled } from '../http/read-body.js';
import { bodyBytes, jsonReply, type Reply } from '../http/reply.js';
import { dribbleReply, sendFault, sendReply, whileConnected } from '../http/send-reply.js';
import type { Recorder } from '../outgoing/recorder.js';
import { errorAt, MockError, messageOf } from '../problems/mock-error.js';
import type { ServeEvent } from '../sandbox/journal.js';
import type { Mock } from '../server/mock.js';
import { sampleDelay } from '../stubs/delays.js';
import type { ResponseDefinition } from '../stubs/mapping.js';
import { type Connection, MockRequest, NO_BYTES } from '../stubs/mock-request.js';
import { failedOutcome, type Outcome } from '../stubs/outcome.js';
import type { RankedStub, Stub } from '../stubs/stub.js';
import type { Trace, TraceReport } from '../transformer/exchange.js';
import { logRequest } from './request-log.js';
import { unmatchedReply } from './unmatched.js';

interface Exchange {
  readonly request: MockRequest;
  readonly incoming: IncomingMessage;
  readonly response: ServerResponse;
  /** The queries of the stubs that fell through. */
  trace: Trace | undefined;
}

function joinTraces(first: Trace | undefined, second: Trace | undefined): Trace | undefined {
  if (!first || !second) return first ?? second;
  const report = (): TraceReport => {
    const [one, other] = [first.report(), second.report()];
    return { queries: [...one.queries, ...other.queries], omitted: one.omitted + other.omitted };
  };
  return { bytes: first.bytes + second.bytes, report };
}

function failureOf(stub: Stub, error: unknown): Outcome {
  const { status, message } = errorAt(stub.origin, error);
  return failedOutcome(status, message);
}

/**
 * Answers every request outside `/__admin`, on Node's own request and response. This is the hot path: a request with
 * no body, for a stub that need not wait, is answered within the call and makes no promise.
 */
export class StubTraffic {
  private lastFailure: string | undefined;

  constructor(
    private readonly mock: Mock,
    private readonly recorder: Recorder,
  ) {}

  handle(incoming: IncomingMessage, response: ServerResponse, url: string, connection: Connection): void {
    const { enableStubCors, maxBodySize } = this.mock.settings;
    const preflight = enableStubCors && preflightReply(incoming);
    if (preflight) sendReply(response, preflight);
    else if (!hasBody(incoming)) this.begin(incoming, response, url, connection, NO_BYTES);
    else {
      readBody(incoming, maxBodySize).then(
        (body) => this.begin(incoming, response, url, connection, body),
        (error: unknown) => this.refuse(incoming, response, error),
      );
    }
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
    try {
      this.match({ request, incoming, response, trace: undefined }, undefined);
    } catch (error) {
      this.refuse(incoming, response, error);
    }
  }

  private match(exchange: Exchange, after: RankedStub | undefined): void {
    const { stubs } = this.mock;
    const ranked = stubs.match(exchange.request, after);
    if (!ranked) {
      const reply = unmatchedReply(this.mock, exchange.request);
      this.finish(exchange, undefined, reply, { reply });
      return;
    }
    const { stub } = ranked;
    // A csv stub may yet fall through or fail. Any other moves its scenario on now, before a second request can match.
    if (!stub.csv) stubs.scenarios.advance(stub.mapping);
    let outcome: Outcome | Promise<Outcome>;
    try {
      outcome = stub.respond(exchange.request);
    } catch (error) {
      outcome = failureOf(stub, error);
    }
    if (!(outcome instanceof Promise)) this.settle(exchange, ranked, outcome);
    else {
      const settled = outcome.catch((error: unknown) => failureOf(stub, error));
      this.guard(
        exchange,
        settled.then((late) => this.settle(exchange, ranked, late)),
      );
    }
  }

  private settle(exchange: Exchange, ranked: RankedStub, outcome: Outcome): void {
    const { stub } = ranked;
    exchange.trace = joinTraces(exchange.trace, outcome.trace);
    if (!outcome.reply) {
      this.match(exchange, ranked);
      return;
    }
    if (outcome.failure !== undefined) this.logFailure(outcome.failure, outcome.reply.status);
    else if (stub.csv) this.mock.stubs.scenarios.advance(stub.mapping);
    this.finish(exchange, stub, outcome.reply, outcome);
  }

  private finish(exchange: Exchange, stub: Stub | undefined, reply: Reply, outcome: Outcome): void {
    const { journal, settings, globalSettings } = this.mock;
    const { received } = exchange.request;
    const answering = outcome.failure === undefined ? stub : undefined;
    const definition = answering?.mapping.response;
    const delayMs =
      outcome.delayMs ??
      (definition
        ? (definition.fixedDelayMilliseconds ?? globalSettings.fixedDelay ?? 0) +
          sampleDelay(definition.delayDistribution ?? globalSettings.delayDistribution)
        : 0);
    const proxied = outcome.proxied === true;
    const event: ServeEvent = {
      request: received,
      mapping: stub?.mapping,
      // A recording needs the whole of a proxied answer.
      reply: proxied ? reply : this.forJournal(reply),
      trace: exchange.trace,
      proxied,
      delayMs,
      processMs: Date.now() - received.time,
    };
    journal.add(event, proxied || answering?.afterReply !== undefined);
    if (proxied) this.recorder.noteProxied(event);
    if (settings.verbose) logRequest(settings.log, event, stub?.origin);
    if (answering?.afterReply) this.afterReply(exchange, answering.afterReply);
    if (delayMs <= 0) this.send(exchange, reply, definition);
    else
      whileConnected(exchange.response, delayMs, () =>
        this.guard(
          exchange,
          Promise.resolve().then(() => this.send(exchange, reply, definition)),
        ),
      );
  }

  private afterReply({ request, response }: Exchange, start: (request: MockRequest) => void): void {
    if (response.destroyed) start(request);
    else response.once('close', () => start(request));
  }

  private forJournal(reply: Reply): Reply {
    const limit = this.mock.settings.loggedResponseBodySizeLimit;
    if (reply.body.length <= limit) return reply;
    if (reply.shared) return { ...reply, body: reply.body.slice(0, limit) };
    // A slice would keep the whole body alive.
    const start = bodyBytes(reply.body.slice(0, limit)).subarray(0, limit);
    return { ...reply, body: unpooled([start], start.length), shared: false };
  }

  private send(exchange: Exchange, plain: Reply, definition: ResponseDefinition | undefined): void {
    const { incoming, response } = exchange;
    const { enableStubCors, disableGzip } = this.mock.settings;
    const reply = enableStubCors ? withCors(plain, incoming.headers.origin) : plain;
    if (definition?.fault) sendFault(response, definition.fault);
    else if (definition?.chunkedDribbleDelay) dribbleReply(response, reply, definition.chunkedDribbleDelay);
    else if (disableGzip || !acceptsGzip(incoming.headers['accept-encoding']) || incoming.method === 'HEAD')
      sendReply(response, reply);
    else {
      const packed = gzipReply(reply);
      if (packed instanceof Promise)
        this.guard(
          exchange,
          packed.then((late) => sendReply(response, late)),
        );
      else sendReply(response, packed);
    }
  }

  private guard({ incoming, response }: Exchange, work: Promise<void>): void {
    work.catch((error: unknown) => this.refuse(incoming, response, error));
  }

  private refuse(incoming: IncomingMessage, response: ServerResponse, error: unknown): void {
    if (response.headersSent || response.destroyed) return void response.destroy();
    const reply = jsonReply(error instanceof MockError ? error.status : 500, { error: messageOf(error) });
    this.logFailure(messageOf(error), reply.status);
    // A head that Node refused leaves its reason phrase behind.
    response.statusMessage = '';
    sendReply(response, this.mock.settings.enableStubCors ? withCors(reply, incoming.headers.origin) : reply);
  }

  /** The client has been told. The log hears of the server's own faults, and not of one many times in a row. */
  private logFailure(message: string, status: number): void {
    const { log, verbose } = this.mock.settings;
    if (!verbose && (status < 500 || message === this.lastFailure)) return;
    this.lastFailure = message;
    log.problem({ severity: status < 500 ? 'warning' : 'error', message });
  }
}

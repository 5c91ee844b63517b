import type { Tape, TapeReader } from '../../base/formats/tape.js';
import type { HeaderList } from '../../base/http/header-list.js';
import type { Reply } from '../../base/http/reply.js';
import type { Trace } from '../../data/transformer/exchange.js';
import { QueryLog } from '../../data/transformer/trace.js';
import type { ReceivedRequest } from '../../stubs/mock-request.js';
import type { ServeEvent } from '../../stubs/serve-event.js';

/** A time is kept as two small numbers, because a large one is an object. */
const TIME_SPLIT = 2 ** 24;

export function packEvent(
  { request, mapping, reply, trace, proxied, delayMs, processMs }: ServeEvent,
  tape: Tape,
): void {
  packRequest(request, tape);
  tape.keep(mapping);
  tape.keep(reply.shared ? reply : undefined);
  if (!reply.shared) packReply(reply, tape);
  tape.keep(trace instanceof QueryLog ? true : trace);
  if (trace instanceof QueryLog) trace.pack(tape);
  tape.keep(proxied);
  tape.keep(delayMs);
  tape.keep(processMs);
}

export function unpackEvent(reader: TapeReader): ServeEvent {
  return {
    request: unpackRequest(reader),
    mapping: reader.kept(),
    reply: reader.kept<Reply | undefined>() ?? unpackReply(reader),
    trace: unpackTrace(reader),
    proxied: reader.kept(),
    delayMs: reader.kept(),
    processMs: reader.kept(),
  };
}

function unpackTrace(reader: TapeReader): Trace | undefined {
  const trace = reader.kept<Trace | true | undefined>();
  return trace === true ? QueryLog.unpack(reader) : trace;
}

function packRequest({ method, url, headers, body, connection, time, id }: ReceivedRequest, tape: Tape): void {
  tape.keep(method);
  tape.copy(url);
  packHeaders(headers, tape, 0);
  tape.keep(body);
  tape.keep(connection);
  tape.keep(Math.floor(time / TIME_SPLIT) | 0);
  tape.keep((time % TIME_SPLIT) | 0);
  tape.keep(id);
}

function unpackRequest(reader: TapeReader): ReceivedRequest {
  return {
    method: reader.kept(),
    url: reader.copied(),
    headers: unpackHeaders(reader),
    body: reader.kept(),
    connection: reader.kept(),
    time: reader.kept<number>() * TIME_SPLIT + reader.kept<number>(),
    id: reader.kept(),
  };
}

function packReply({ status, statusMessage, headers, body }: Reply, tape: Tape): void {
  tape.keep(status);
  tape.keep(statusMessage);
  packHeaders(headers, tape, 1);
  tape.keep(typeof body === 'string' ? undefined : body);
  if (typeof body === 'string') tape.copy(body);
}

function unpackReply(reader: TapeReader): Reply {
  return {
    status: reader.kept(),
    statusMessage: reader.kept(),
    headers: unpackHeaders(reader),
    body: reader.kept<Buffer | undefined>() ?? reader.copied(),
  };
}

/** A client sends much the same headers each time, and a stub does too. The two `side`s take places by turns. */
function packHeaders(headers: HeaderList, tape: Tape, side: 0 | 1): void {
  tape.keep(headers.length);
  for (let at = 0; at < headers.length; at++) tape.copyUnlessRepeated(headers[at] as string, 2 * at + side);
}

function unpackHeaders(reader: TapeReader): HeaderList {
  return Array.from({ length: reader.kept<number>() }, () => reader.copied());
}

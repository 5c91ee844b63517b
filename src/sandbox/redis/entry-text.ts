import { randomUUID } from 'node:crypto';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import type { HeaderList } from '../../base/http/header-list.js';
import type { TraceReport } from '../../data/transformer/exchange.js';
import { reportedTrace } from '../../data/transformer/trace.js';
import type { StubMapping } from '../../stubs/mapping.js';
import { type Connection, NO_BYTES, requestId } from '../../stubs/mock-request.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import { STORED_DEPTH } from './change-text.js';

/** How a bounded log's entries stand in Redis. The text starts with an id and a space. */
export interface EntryText<Entry> {
  write(entry: Entry): string;
  /** For one reading of a bounded log, whose entries have much in common. */
  reader(): (text: string) => Entry;
}

/** Lists, because every request writes one, and names cost time and room. Bytes are in base64. */
type StoredEvent = [
  request: [method: string, url: string, headers: HeaderList, body: string, time: number, token: JsonObject | null],
  connection: Connection,
  reply: [status: number, message: string | null, headers: HeaderList, isPartial: boolean, body: string | [string]],
  outcome: [proxied: boolean, delayMs: number, processMs: number],
  trace: TraceReport | null,
];

const mappingTexts = new WeakMap<StubMapping, string>();

function mappingText(mapping: StubMapping): string {
  const text = mappingTexts.get(mapping) ?? stringifyJson(mapping);
  mappingTexts.set(mapping, text);
  return text;
}

export const idOf = (text: string): string => text.slice(0, text.indexOf(' '));

/** The mapping follows on a line of its own: its numbers must stay exact, which takes the slower parser. */
export const EVENT_TEXT: EntryText<ServeEvent> = {
  write({ request, mapping, reply, trace, proxied, delayMs, processMs }): string {
    const { method, url, headers, body, time, token } = request;
    const content: string | [string] = typeof reply.body === 'string' ? reply.body : [reply.body.toString('base64')];
    const stored: StoredEvent = [
      [method, url, headers, body.length === 0 ? '' : body.toString('base64'), time, token ?? null],
      request.connection,
      [reply.status, reply.statusMessage ?? null, reply.headers, reply.isPartial === true, content],
      [proxied, delayMs, processMs],
      trace?.report() ?? null,
    ];
    return `${requestId(request)} ${JSON.stringify(stored)}\n${mapping ? mappingText(mapping) : ''}`;
  },
  reader(): (text: string) => ServeEvent {
    const mappings = new Map<string, StubMapping | undefined>([['', undefined]]);
    return (text): ServeEvent => {
      const end = text.indexOf('\n');
      const stored = JSON.parse(text.slice(text.indexOf(' '), end)) as StoredEvent;
      const written = text.slice(end + 1);
      if (!mappings.has(written)) mappings.set(written, parseJson(written, STORED_DEPTH) as unknown as StubMapping);
      return eventOf(idOf(text), stored, mappings.get(written));
    };
  },
};

function eventOf(id: string, stored: StoredEvent, mapping: StubMapping | undefined): ServeEvent {
  const [[method, url, headers, sent, time, token], connection, reply, [proxied, delayMs, processMs], trace] = stored;
  const [status, message, replyHeaders, isPartial, content] = reply;
  const body = sent === '' ? NO_BYTES : Buffer.from(sent, 'base64');
  return {
    request: { method, url, headers, body, connection, time, id, token: token ?? undefined },
    mapping,
    reply: {
      status,
      statusMessage: message ?? undefined,
      headers: replyHeaders,
      isPartial,
      body: typeof content === 'string' ? content : Buffer.from(content[0], 'base64'),
    },
    trace: trace ? reportedTrace(trace) : undefined,
    proxied,
    delayMs,
    processMs,
  };
}

export const NOTE_TEXT: EntryText<JsonObject> = {
  write: (note) => `${randomUUID()} ${stringifyJson(note)}`,
  reader: () => (text) => parseJson(text.slice(text.indexOf(' ')), STORED_DEPTH) as JsonObject,
};

import { randomUUID } from 'node:crypto';
import { type JsonObject, stringifyJson } from '../../formats/json/json.js';
import { parseJson } from '../../formats/json/parse-json.js';
import type { Reply } from '../../http/reply.js';
import type { StubMapping } from '../../stubs/mapping.js';
import { NO_BYTES, type ReceivedRequest, requestId } from '../../stubs/mock-request.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import type { TraceReport } from '../../transformer/exchange.js';
import { reportedTrace } from '../../transformer/trace.js';
import { STORED_DEPTH } from './change-text.js';

/** How a book's entries stand in Redis. The text starts with an id and a space. */
export interface EntryText<Entry> {
  write(entry: Entry): string;
  /** For one reading of a book, whose entries have much in common. */
  reader(): (text: string) => Entry;
}

type StoredEvent = [
  request: Omit<ReceivedRequest, 'body'> & { readonly body: string },
  reply: Pick<Reply, 'status' | 'statusMessage' | 'headers' | 'isPartial'> & {
    readonly text?: string;
    readonly base64?: string;
  },
  rest: Pick<ServeEvent, 'proxied' | 'delayMs' | 'processMs'>,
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
  write({ request, mapping, reply: { status, statusMessage, headers, isPartial, body }, trace, ...rest }): string {
    const id = requestId(request);
    const content = typeof body === 'string' ? { text: body } : { base64: body.toString('base64') };
    const stored: StoredEvent = [
      { ...request, body: request.body.toString('base64') },
      { status, statusMessage, headers, isPartial, ...content },
      rest,
      trace?.report() ?? null,
    ];
    return `${id} ${JSON.stringify(stored)}\n${mapping ? mappingText(mapping) : ''}`;
  },
  reader(): (text: string) => ServeEvent {
    const mappings = new Map<string, StubMapping | undefined>([['', undefined]]);
    return (text): ServeEvent => {
      const end = text.indexOf('\n');
      const [request, reply, rest, trace] = JSON.parse(text.slice(text.indexOf(' '), end)) as StoredEvent;
      const written = text.slice(end + 1);
      if (!mappings.has(written)) mappings.set(written, parseJson(written, STORED_DEPTH) as unknown as StubMapping);
      const { status, statusMessage, headers, isPartial } = reply;
      return {
        ...rest,
        request: { ...request, body: request.body === '' ? NO_BYTES : Buffer.from(request.body, 'base64') },
        mapping: mappings.get(written),
        reply: {
          status,
          statusMessage,
          headers,
          isPartial,
          body: reply.text ?? Buffer.from(reply.base64 ?? '', 'base64'),
        },
        trace: trace ? reportedTrace(trace) : undefined,
      };
    };
  },
};

export const NOTE_TEXT: EntryText<JsonObject> = {
  write: (note) => `${randomUUID()} ${stringifyJson(note)}`,
  reader: () => (text) => parseJson(text.slice(text.indexOf(' ')), STORED_DEPTH) as JsonObject,
};

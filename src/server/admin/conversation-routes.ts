import { randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { isJsonObject, type JsonObject, type JsonValue } from '../../base/formats/json/json.js';
import { headerValue } from '../../base/http/header-list.js';
import type { Records } from '../../sandbox/records.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { requestJson } from '../../stubs/event-json.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import { sandboxOf } from './admin-context.js';
import { pageOf, queryValue } from './request-json.js';

interface SentMessage {
  readonly time: number;
  readonly channelIds: readonly string[];
  readonly text: string;
}

const MOST_SENT = 100;
const LONGEST_SENT = 10_000;

/** Sent messages are kept out of the message journal, which counts only what clients sent. */
const sentIn = (sandbox: Sandbox): Records<SentMessage> => sandbox.records('sent-message', MOST_SENT);

export async function keepSent(
  sandbox: Sandbox,
  { message }: JsonObject,
  channels: readonly JsonValue[],
): Promise<void> {
  const body = isJsonObject(message) ? message.body : undefined;
  const whole = String(isJsonObject(body) ? (body.data ?? body.filePath) : body);
  const text = whole.length > LONGEST_SENT ? `${whole.slice(0, LONGEST_SENT)}…` : whole;
  const channelIds = channels.filter(isJsonObject).map(({ id }) => String(id));
  if (channelIds.length > 0)
    await sandbox.atomically(() => sentIn(sandbox).set(randomUUID(), { time: Date.now(), channelIds, text }));
}

function streamType({ reply }: ServeEvent): string | undefined {
  const type = headerValue(reply.headers, 'content-type') ?? '';
  return /^text\/event-stream/i.test(type) ? 'sse' : /^application\/x-ndjson/i.test(type) ? 'ndjson' : undefined;
}

/** What has been said on channels and in streams, the newest first. */
export function conversationRoutes(app: FastifyInstance): void {
  app.get('/csv/messages', async (request) => {
    const { findNotes, noteJson } = await import('../../protocols/messages/journal.js');
    const id = queryValue(request, 'channel');
    const sandbox = await sandboxOf(request);
    const { notes } = await findNotes(sandbox, (note) => id === undefined || note.channelId === id);
    const sent = [...sentIn(sandbox).all.values()].filter(
      ({ channelIds }) => id === undefined || channelIds.includes(id),
    );
    return {
      messageServeEvents: pageOf(request, notes.toReversed()).map(noteJson),
      sent: sent.sort((one, other) => other.time - one.time),
      meta: { total: notes.length },
    };
  });
  app.get('/csv/streams', async (request) => {
    const { entries } = await (await sandboxOf(request)).journal.read();
    const streams = pageOf(request, entries.filter(streamType).reverse()).map((event) => ({
      type: streamType(event),
      // While a stream is open, its journal entry has empty text for a body. The bytes replace that when it ends.
      open: event.reply.isPartial === true && event.reply.body === '',
      initiatingRequest: requestJson(event.request),
    }));
    return { streams };
  });
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Limits } from '../../base/errors/limits.js';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { withOffload } from '../../base/workers/offload.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { requestJson } from '../../stubs/event-json.js';
import { orRefuse } from '../../stubs/matching/search-pattern.js';
import { stableId } from '../../stubs/stable-id.js';
import type { Channel } from './channels/channel.js';
import type { Opening } from './channels/channel-pattern.js';
import type { Body } from './message.js';
import { type PackedBody, type PackedRequest, packBody, packRequest, unpackBody, unpackRequest } from './packing.js';
import type { MessagePatternDefinition } from './stubs/definition.js';
import { readChecked } from './stubs/definition.js';
import { compileMessagePattern } from './stubs/message-pattern.js';
import type { MessageStub } from './stubs/message-stub.js';

/** A received message. What many share is JSON text that is made once, so that noting one costs almost nothing. */
export interface Note {
  readonly channelId: string;
  /** Its number on its channel. */
  readonly count: number;
  readonly request: string;
  readonly body: PackedBody;
  /** Null when no stub matched. */
  readonly stub: string | null;
  readonly time: number;
}

export type NoteTest = (note: Note) => boolean;

const POLL_MS = 20;
const stubTexts = new WeakMap<MessageStub, string>();

function textOf(stub: MessageStub): string {
  const text = stubTexts.get(stub) ?? stringifyJson(stub.mapping);
  stubTexts.set(stub, text);
  return text;
}

/** Gives the function that notes each message of a channel. */
export function noteTaker(sandbox: Sandbox, channel: Channel): (body: Body, stub: MessageStub | undefined) => void {
  let request: string | undefined;
  let count = 0;
  return (body, stub): void => {
    request ??= JSON.stringify(packRequest(channel.request));
    const note = {
      channelId: channel.id,
      count: ++count,
      request,
      body: packBody(body),
      stub: stub ? textOf(stub) : null,
      time: Date.now(),
    };
    sandbox.note('messages', note satisfies Note);
  };
}

const openingOf = (note: Note): Opening => ({
  type: 'websocket',
  request: unpackRequest(JSON.parse(note.request) as PackedRequest),
});

const keyOf = ({ channelId, count }: Note): string => `${channelId} ${count}`;

export const noteId = (note: Note): string => stableId(keyOf(note));

export const mappingOf = ({ stub }: Note): JsonObject | undefined =>
  stub === null ? undefined : (parseJson(stub) as JsonObject);

/** WireMock's "message serve event". */
export function noteJson(note: Note): object {
  const { type, request } = openingOf(note);
  const { body } = note;
  return {
    id: noteId(note),
    eventType: 'received',
    channel: { id: note.channelId, type, initiatingRequest: requestJson(request.received) },
    message: typeof body === 'string' ? { body } : { base64Body: body.base64 },
    stubMapping: mappingOf(note),
    wasMatched: note.stub !== null,
    timestamp: new Date(note.time).toISOString(),
  };
}

/** A pattern of the admin API, or a 422. A message that is over a limit does not match, so that it cannot spoil the search. */
export function noteTest(json: JsonObject, limits: Limits): NoteTest {
  const definition = readChecked<MessagePatternDefinition>('messagePattern', json);
  const test = orRefuse(() => compileMessagePattern('', definition, limits));
  const openings = new Map<string, Opening>();
  return (note) => {
    const opening = openings.get(note.channelId) ?? openingOf(note);
    openings.set(note.channelId, opening);
    try {
      return test(opening, unpackBody(note.body));
    } catch {
      return false;
    }
  };
}

export interface Found {
  /** Oldest first. */
  readonly notes: readonly Note[];
  /** How many the journal's bounds have pushed out. */
  readonly dropped: number;
}

async function readNotes(sandbox: Sandbox): Promise<Found> {
  const { entries, dropped } = await sandbox.notes('messages').read();
  return { notes: entries as unknown as Note[], dropped };
}

export async function findNotes(sandbox: Sandbox, test: NoteTest): Promise<Found> {
  const { notes, dropped } = await readNotes(sandbox);
  return { notes: await withOffload(() => sandbox.atOwnTime(() => notes.filter(test))), dropped };
}

export async function removeNotes(sandbox: Sandbox, test: NoteTest): Promise<Note[]> {
  const found = new Set((await findNotes(sandbox, test)).notes.map(keyOf));
  return (await sandbox
    .notes('messages')
    .removeWhere((note) => found.has(keyOf(note as unknown as Note)))) as unknown as Note[];
}

/** The first `count` that match, or fewer once `isOver`. It looks again and again, as another replica may get them. */
export async function awaitNotes(
  sandbox: Sandbox,
  test: NoteTest,
  count: number,
  isOver: () => boolean,
): Promise<Found> {
  const found: Note[] = [];
  let seen = new Set<string>();
  for (;;) {
    const { notes, dropped } = await readNotes(sandbox);
    const unseen = notes.filter((note) => !seen.has(keyOf(note)));
    for (const note of await withOffload(() => sandbox.atOwnTime(() => unseen.filter(test)))) found.push(note);
    if (found.length >= count || isOver()) return { notes: found.slice(0, count), dropped };
    if (unseen.length > 0) seen = new Set(notes.map(keyOf));
    await sleep(POLL_MS);
  }
}

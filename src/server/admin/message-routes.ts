import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { LONGEST_DELAY_MS } from '../../base/http/timers.js';
import type * as Journal from '../../protocols/messages/journal.js';
import { journalEntries } from '../../sandbox/limits.js';
import { metadataTest } from '../../stubs/matching/search-pattern.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf, pageOf, pathValue, uuidOf } from './request-json.js';

type MakeTest = (journal: typeof Journal, request: FastifyRequest) => Journal.NoteTest;

const DEFAULT_WAIT_MS = 5000;

const openJournal = (): Promise<typeof Journal> => import('../../protocols/messages/journal.js');

function wholeNumber(json: JsonObject, key: string, fallback: number): number {
  const value = json[key] ?? fallback;
  if (/^\d+$/.test(String(value)) && Number(value) <= LONGEST_DELAY_MS) return Number(value);
  throw new MockError(
    `${key}: must be a whole number up to ${LONGEST_DELAY_MS}, but is ${stringifyJson(value).slice(0, 60)}.`,
    422,
  );
}

/** The journal of received messages. */
export function messageRoutes(app: FastifyInstance, { settings }: AdminContext): void {
  const { limits } = settings;
  const [viewer, editor] = [needs('viewer'), needs('editor')];
  const isDisabled = journalEntries(settings) === 0;
  const flags = '--max-request-journal-entries or --max-request-journal-bytes';
  const state = (dropped: number): object => ({
    messageJournalDisabled: isDisabled,
    ...(dropped > 0 && {
      messagesDropped: dropped,
      warning: `The journal has dropped its oldest messages (${dropped}), so this answer may be incomplete. Raise ${flags} to keep more.`,
    }),
  });
  const everything: MakeTest = () => () => true;
  const inBody: MakeTest = ({ noteTest }, request) => noteTest(jsonOf(request, limits, {}), limits);
  const inPath: MakeTest = ({ noteId }, request) => {
    const id = uuidOf(pathValue(request, 'id'));
    return (note) => noteId(note) === id;
  };
  const tagged: MakeTest = ({ mappingOf }, request) => {
    const test = metadataTest(jsonOf(request, limits), limits);
    return (note) => test(mappingOf(note));
  };
  const find = async (request: FastifyRequest, makeTest: MakeTest): Promise<Journal.Found> => {
    const journal = await openJournal();
    return journal.findNotes(await sandboxOf(request), makeTest(journal, request));
  };
  const remove = async (request: FastifyRequest, makeTest: MakeTest): Promise<Journal.Found> => {
    const journal = await openJournal();
    return { notes: await journal.removeNotes(await sandboxOf(request), makeTest(journal, request)), dropped: 0 };
  };
  const listJson = async ({ notes, dropped }: Journal.Found, total = notes.length): Promise<object> => ({
    messageServeEvents: notes.map((await openJournal()).noteJson),
    meta: { total },
    ...state(dropped),
  });
  const oneJson = async (request: FastifyRequest, { notes: [note] }: Journal.Found): Promise<object> => {
    if (!note) throw new MockError(`There is no message with the id ${pathValue(request, 'id')}.`, 404);
    return (await openJournal()).noteJson(note);
  };
  const wait = async (request: FastifyRequest, reply: FastifyReply, isOne: boolean): Promise<Journal.Found> => {
    if (isDisabled) throw new MockError('The journal is off, so there is no telling when a message comes.');
    const json = jsonOf(request, limits, {});
    const { pattern, count: _count, timeoutMillis: _timeout, ...bare } = json;
    if (pattern !== undefined && pattern !== null && !isJsonObject(pattern))
      throw new MockError('pattern: must be an object.', 422);
    const { awaitNotes, noteTest } = await openJournal();
    const test = noteTest({ ...bare, ...pattern }, limits);
    const count = isOne ? 1 : wholeNumber(json, 'count', 1);
    let deadline = Date.now() + wholeNumber(json, 'timeoutMillis', DEFAULT_WAIT_MS);
    reply.raw.once('close', () => {
      deadline = 0;
    });
    return awaitNotes(await sandboxOf(request), test, count, () => Date.now() >= deadline || reply.raw.destroyed);
  };

  app.get('/messages', async (request) => {
    const { notes, dropped } = await find(request, everything);
    return listJson({ notes: pageOf(request, notes), dropped }, notes.length);
  });
  app.delete('/messages', editor, async (request) => {
    await (await sandboxOf(request)).notes('messages').clear();
    return {};
  });
  app.get('/messages/:id', async (request) => oneJson(request, await find(request, inPath)));
  app.delete('/messages/:id', editor, async (request) => oneJson(request, await remove(request, inPath)));
  app.post('/messages/count', viewer, async (request) => {
    const { notes, dropped } = await find(request, inBody);
    return { count: isDisabled ? -1 : notes.length, ...state(dropped) };
  });
  app.post('/messages/find', viewer, async (request) => listJson(await find(request, inBody)));
  app.post('/messages/remove', editor, async (request) => listJson(await remove(request, inBody)));
  app.post('/messages/remove-by-metadata', editor, async (request) => listJson(await remove(request, tagged)));
  app.post('/messages/wait', viewer, async (request, reply) => {
    const found = await wait(request, reply, true);
    // As in WireMock, the answer is null when none came in time.
    return found.notes.length > 0 ? oneJson(request, found) : reply.type('application/json').send('null');
  });
  app.post('/messages/wait-for-count', viewer, async (request, reply) => listJson(await wait(request, reply, false)));
}

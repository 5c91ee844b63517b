import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { withOffload } from '../../base/workers/offload.js';
import type { History } from '../../sandbox/backend.js';
import { journalEntries, shortfallOf } from '../../sandbox/limits.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { eventJson, requestJson } from '../../stubs/event-json.js';
import { metadataTest, searchPattern } from '../../stubs/matching/search-pattern.js';
import { MockRequest, requestId } from '../../stubs/mock-request.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf, pageOf, pathValue, queryValue, uuidOf } from './request-json.js';

type EventTest = (event: ServeEvent) => boolean;

const isUnmatched: EventTest = ({ mapping }) => mapping === undefined;

function sinceTest(request: FastifyRequest): EventTest {
  const since = queryValue(request, 'since');
  // An offset's unencoded plus sign arrives as a space.
  const after = since === undefined ? Number.NEGATIVE_INFINITY : Date.parse(since.replace(' ', '+'));
  if (Number.isNaN(after)) throw new MockError(`since: "${since}" is not an ISO 8601 date.`, 400);
  return (event) => event.request.time > after;
}

function stubTest(request: FastifyRequest): EventTest {
  const [stubId, unmatched] = ['matchingStub', 'unmatched'].map((name) => queryValue(request, name));
  const id = stubId === undefined ? undefined : uuidOf(stubId);
  return (event) => (id === undefined || event.mapping?.id === id) && (unmatched !== 'true' || isUnmatched(event));
}

function withId(request: FastifyRequest): EventTest {
  const id = uuidOf(pathValue(request, 'id'));
  return (event) => event.request.id === id;
}

async function historyOf(request: FastifyRequest): Promise<History<ServeEvent>> {
  return (await sandboxOf(request)).journal.read();
}

async function remove(request: FastifyRequest, test: EventTest): Promise<object> {
  const sandbox = await sandboxOf(request);
  const { journal } = sandbox;
  const { entries } = await journal.read();
  const found = await withOffload(() => sandbox.atOwnTime(() => entries.filter(test)));
  const chosen = new Set(found.map((event) => requestId(event.request)));
  const removed = await journal.removeWhere(({ request: { id } }) => id !== undefined && chosen.has(id));
  return { serveEvents: removed.reverse().map((event) => eventJson(event)) };
}

async function clear(request: FastifyRequest): Promise<object> {
  await (await sandboxOf(request)).clearJournal();
  return {};
}

export function journalRoutes(app: FastifyInstance, { settings }: AdminContext): void {
  const isDisabled = journalEntries(settings) === 0;
  const body = (request: FastifyRequest): JsonObject => jsonOf(request, settings.limits);
  const matching = (request: FastifyRequest): EventTest => {
    const pattern = searchPattern(body(request), settings.limits);
    return (event) => pattern.matches(new MockRequest(event.request));
  };
  const warned = new WeakSet<Sandbox>();
  // WireMock's clients ignore keys that they do not know, so the warning goes to the log too.
  const verification = async (
    request: FastifyRequest,
    json: (events: readonly ServeEvent[]) => object,
  ): Promise<object> => {
    const sandbox = await sandboxOf(request);
    const history = await sandbox.journal.read();
    const shortfall = shortfallOf(history);
    const { warning } = shortfall;
    if (warning && !warned.has(sandbox)) settings.log.problem({ severity: 'warning', message: warning });
    if (warning) warned.add(sandbox);
    else warned.delete(sandbox);
    const found = await withOffload(() => sandbox.atOwnTime(() => json(history.entries)));
    return { ...found, requestJournalDisabled: isDisabled, ...shortfall };
  };
  const requestsOf = (request: FastifyRequest, test: EventTest): Promise<object> =>
    verification(request, (events) => ({ requests: events.filter(test).map((event) => requestJson(event.request)) }));

  app.get('/requests', async (request) => {
    const history = await historyOf(request);
    // As in WireMock, the total includes the entries that `since` filters out.
    const events = history.entries.filter(stubTest(request));
    const requests = pageOf(request, events.filter(sinceTest(request)).reverse()).map((event) => eventJson(event));
    return { requests, meta: { total: events.length }, requestJournalDisabled: isDisabled, ...shortfallOf(history) };
  });
  app.delete('/requests', needs('editor'), clear);
  app.post('/requests/reset', needs('editor'), clear);
  app.get('/requests/:id', async (request) => {
    const event = (await historyOf(request)).entries.find(withId(request));
    if (!event) throw new MockError(`The journal has no request with the id ${pathValue(request, 'id')}.`, 404);
    return eventJson(event);
  });
  app.delete('/requests/:id', needs('editor'), async (request) => {
    await remove(request, withId(request));
    return {};
  });
  app.post('/requests/count', needs('viewer'), (request) =>
    verification(request, (events) => ({ count: isDisabled ? -1 : events.filter(matching(request)).length })),
  );
  app.post('/requests/find', needs('viewer'), async (request) => requestsOf(request, matching(request)));
  app.get('/requests/unmatched', async (request) => requestsOf(request, isUnmatched));
  app.post('/requests/remove', needs('editor'), async (request) => remove(request, matching(request)));
  app.post('/requests/remove-by-metadata', needs('editor'), async (request) => {
    const test = metadataTest(body(request), settings.limits);
    return remove(request, ({ mapping }) => test(mapping));
  });
}

import { setImmediate } from 'node:timers/promises';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { isJsonObject, type JsonObject } from '../formats/json/json.js';
import { definedHeaders } from '../http/header-list.js';
import { MockError } from '../problems/mock-error.js';
import type { ServeEvent } from '../sandbox/journal.js';
import type { Mock } from '../server/mock.js';
import { eventJson, requestJson } from '../stubs/event-json.js';
import { MockRequest, type ReceivedRequest } from '../stubs/mock-request.js';
import { closest, closestStubs, type Difference, patternDifferences, stubDifferences } from '../stubs/near-misses.js';
import type { Stub } from '../stubs/stub.js';
import { jsonOf, metadataTest, pageOf, pathValue, patternOf, queryValue, uuidOf } from './request-json.js';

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

/** The request that a "logged request" describes. */
function describedRequest(json: JsonObject): ReceivedRequest {
  const { url, absoluteUrl, method = 'GET', body, bodyAsBase64, clientIp } = json;
  if (typeof url !== 'string') throw new MockError('url: must be text.', 422);
  const address = new URL(URL.canParse(String(absoluteUrl)) ? String(absoluteUrl) : 'http://localhost');
  const headers = definedHeaders(isJsonObject(json.headers) ? json.headers : {});
  const cookies =
    headers.some(([name]) => /^cookie$/i.test(name)) || !isJsonObject(json.cookies) ? [] : definedHeaders(json.cookies);
  return {
    method: String(method),
    url,
    headers: [...headers.flat(), ...cookies.flatMap(([name, value]) => ['Cookie', `${name}=${value}`])],
    body: typeof bodyAsBase64 === 'string' ? Buffer.from(bodyAsBase64, 'base64') : Buffer.from(String(body ?? '')),
    connection: {
      scheme: address.protocol.slice(0, -1),
      authority: address.host,
      clientIp: String(clientIp ?? ''),
      prefix: '',
    },
    time: Date.now(),
    id: undefined,
  };
}

function matchResult(distance: number, differences: readonly Difference[]): object {
  const diffDescriptions = differences.map(({ part, expected, actual }) => ({
    expected,
    actual,
    errorMessage: `${part} does not match`,
  }));
  return { distance, diffDescriptions, subEvents: [] };
}

function nearMissesOf(received: ReceivedRequest, all: readonly Stub[], { stubs }: Mock): object[] {
  const request = new MockRequest(received);
  return closestStubs(all, stubs.scenarios, request).map(({ item, distance }) => ({
    request: requestJson(received),
    stubMapping: item.mapping,
    matchResult: matchResult(distance, stubDifferences(item, stubs.scenarios, request)),
  }));
}

export function journalRoutes(app: FastifyInstance, mock: Mock): void {
  const { journal, settings, stubs } = mock;
  const body = (request: FastifyRequest): JsonObject => jsonOf(request, settings.limits);
  const matching = (request: FastifyRequest): EventTest => {
    const pattern = patternOf(body(request), settings.limits);
    return (event) => pattern.matches(new MockRequest(event.request));
  };
  const withId = (request: FastifyRequest): EventTest => {
    const id = uuidOf(pathValue(request, 'id'));
    return (event) => event.request.id === id;
  };
  const answer = (json: object): object => ({
    ...json,
    requestJournalDisabled: !journal.enabled,
    ...journal.shortfall(),
  });
  let hasWarned = false;
  // Clients read only the keys that they know, so the log says it too.
  const verification = (json: object): object => {
    const { warning } = journal.shortfall();
    if (warning && !hasWarned) settings.log.problem({ severity: 'warning', message: warning });
    hasWarned = warning !== undefined;
    return answer(json);
  };
  const requestsOf = (test: EventTest): object =>
    verification({
      requests: journal
        .events()
        .filter(test)
        .map((event) => requestJson(event.request)),
    });
  const remove = (test: EventTest): object => ({ serveEvents: journal.removeWhere(test).reverse().map(eventJson) });
  const clear = async (): Promise<object> => {
    journal.clear();
    return {};
  };

  app.get('/requests', async (request) => {
    // WireMock's total counts what `since` leaves out.
    const events = journal.events().filter(stubTest(request));
    const requests = pageOf(request, events.filter(sinceTest(request)).reverse()).map(eventJson);
    return answer({ requests, meta: { total: events.length } });
  });
  app.delete('/requests', clear);
  app.post('/requests/reset', clear);
  app.get('/requests/:id', async (request) => {
    const event = journal.events().find(withId(request));
    if (!event) throw new MockError(`The journal has no request with the id ${pathValue(request, 'id')}.`, 404);
    return eventJson(event);
  });
  app.delete('/requests/:id', async (request) => {
    journal.removeWhere(withId(request));
    return {};
  });
  app.post('/requests/count', async (request) =>
    verification({ count: journal.enabled ? journal.events().filter(matching(request)).length : -1 }),
  );
  app.post('/requests/find', async (request) => requestsOf(matching(request)));
  app.get('/requests/unmatched', async () => requestsOf(isUnmatched));
  app.post('/requests/remove', async (request) => remove(matching(request)));
  app.post('/requests/remove-by-metadata', async (request) => {
    const test = metadataTest(body(request), settings.limits);
    return remove(({ mapping }) => test(mapping));
  });
  app.get('/requests/unmatched/near-misses', async () => {
    const all = stubs.all();
    const nearMisses: object[] = [];
    for (const event of journal.events().filter(isUnmatched)) {
      nearMisses.push(...nearMissesOf(event.request, all, mock));
      // Thousands of requests against thousands of stubs take a while, and other clients must not wait.
      await setImmediate();
    }
    return { nearMisses, ...journal.shortfall() };
  });
  app.post('/near-misses/request', async (request) => ({
    nearMisses: nearMissesOf(describedRequest(body(request)), stubs.all(), mock),
  }));
  app.post('/near-misses/request-pattern', async (request) => {
    const requestPattern = body(request);
    const pattern = patternOf(requestPattern, settings.limits);
    const logged = journal.events().map((event) => new MockRequest(event.request));
    const nearMisses = closest(logged, (one) => [pattern, one]).map(({ item, distance }) => ({
      request: requestJson(item.received),
      requestPattern,
      matchResult: matchResult(distance, patternDifferences(pattern, item)),
    }));
    return { nearMisses, ...journal.shortfall() };
  });
}

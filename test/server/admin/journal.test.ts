import { expect, test } from 'vitest';
import { serveStubs, stub } from '../../support/server.js';

const urls = async (server, query = '') =>
  (await server.admin('GET', `/requests${query}`)).json.requests.map(({ request }) => request.url);
const count = async (server, pattern = {}) => (await server.admin('POST', '/requests/count', pattern)).json;

async function visited(paths, options) {
  const server = await serveStubs([stub('/a', 'answer', { metadata: { tag: 1 } }), stub('/b')], options);
  for (const path of paths) await server.text(path);
  return server;
}

test('an entry describes the request, the answer and the stub, under a lasting id', async () => {
  const server = await visited([]);
  await server.request('/a?q=1&q=2', {
    body: 'f=1',
    headers: { 'X-A': ['1', '2'], Cookie: 'c=3', 'Content-Type': 'application/x-www-form-urlencoded' },
  });
  const [event] = (await server.admin('GET', '/requests')).json.requests;
  expect(event).toMatchObject({
    request: {
      method: 'POST',
      absoluteUrl: `${server.url}/a?q=1&q=2`,
      headers: { 'X-A': ['1', '2'] },
      cookies: { c: '3' },
      body: 'f=1',
      queryParams: { q: { key: 'q', values: ['1', '2'] } },
      formParams: { f: { key: 'f', values: ['1'] } },
    },
    response: { status: 200, body: 'answer' },
    wasMatched: true,
    stubMapping: { request: { urlPath: '/a' } },
  });
  expect((await server.admin('GET', `/requests/${event.id}`)).json).toEqual(event);
  await server.admin('DELETE', `/requests/${event.id}`);
  expect((await server.admin('GET', `/requests/${event.id}`)).status).toBe(404);
});

test('entries are filtered, counted, found and removed', async () => {
  const server = await visited(['/a?n=1', '/b', '/c', '/a?n=2']);
  const stubId = (await server.admin('GET', '/mappings')).json.mappings[0].id;
  expect(await urls(server, '?limit=2')).toEqual(['/a?n=2', '/c']);
  expect(await urls(server, `?matchingStub=${stubId}`)).toEqual(['/b']);
  expect(await urls(server, '?unmatched=true')).toEqual(['/c']);
  expect((await server.admin('GET', '/requests?unmatched=true')).json.meta.total).toBe(1);
  expect(await urls(server, '?since=2999-01-01T00:00:00+01:00')).toEqual([]);
  expect(await count(server, { queryParameters: { n: { equalTo: '2' } } })).toEqual({
    count: 1,
    requestJournalDisabled: false,
  });
  expect((await server.admin('POST', '/requests/find', { urlPath: '/a' })).json.requests).toMatchObject([
    { url: '/a?n=1' },
    { url: '/a?n=2' },
  ]);
  expect((await server.admin('POST', '/requests/count', { urlpath: '/a' })).status).toBe(422);
  await server.admin('POST', '/requests/remove', { url: '/b' });
  const removed = await server.admin('POST', '/requests/remove-by-metadata', { matchesJsonPath: '$.tag' });
  expect(removed.json.serveEvents.map(({ request }) => request.url)).toEqual(['/a?n=2', '/a?n=1']);
  expect(await urls(server)).toEqual(['/c']);
});

test('near misses come closest first, with what differed', async () => {
  const server = await visited(['/zzzz', '/a1']);
  const nearMisses = async (method, route, body) => (await server.admin(method, route, body)).json.nearMisses;
  expect((await nearMisses('GET', '/requests/unmatched/near-misses'))[2]).toMatchObject({
    request: { url: '/a1' },
    stubMapping: { request: { urlPath: '/a' } },
    matchResult: {
      diffDescriptions: [],
      subEvents: [{ data: { expected: '/a', actual: '/a1', errorMessage: 'urlPath does not match' } }],
    },
  });
  expect((await nearMisses('POST', '/near-misses/request', { url: '/a2' }))[0].stubMapping.request.urlPath).toBe('/a');
  expect((await nearMisses('POST', '/near-misses/request-pattern', { url: '/a2' }))[0].request.url).toBe('/a1');
});

test('the oldest entries are dropped, and verification says so until the journal is cleared', async () => {
  const server = await visited(['/a?1', '/a?2', '/a?3', '/a?4', '/a?5'], { maxRequestJournalEntries: 3 });
  expect(await urls(server)).toEqual(['/a?5', '/a?4', '/a?3']);
  expect(await count(server)).toMatchObject({
    count: 3,
    requestsDropped: 2,
    warning: expect.stringContaining('--max-request-journal-entries'),
  });
  expect(server.logged).toEqual([expect.stringMatching(/^warning: The journal has dropped/)]);
  expect((await server.admin('DELETE', '/mappings/unmatched')).status).toBe(409);
  await server.admin('DELETE', '/requests');
  expect(await count(server)).toEqual({ count: 0, requestJournalDisabled: false });
});

test('the journal is bounded by bytes too, and keeps the start of a long answer', async () => {
  const server = await visited([], { maxRequestJournalBytes: 25_000, loggedResponseBodySizeLimit: 3 });
  for (const n of [1, 2, 3, 4]) expect(await server.text(`/a?${n}`, { body: 'x'.repeat(10_000) })).toBe('answer');
  expect((await server.admin('GET', '/requests')).json.requests).toMatchObject([
    { request: { url: '/a?4' }, response: { body: 'ans' } },
    { request: { url: '/a?3' } },
  ]);
});

test('a disabled journal says so', async () => {
  expect(await count(await visited(['/a'], { requestJournal: false }))).toEqual({
    count: -1,
    requestJournalDisabled: true,
  });
});

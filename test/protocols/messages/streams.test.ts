import { describe, expect, test } from 'vitest';
import { csvStub, serveStubs, stub } from '../../support/server.js';
import { at, eventually, liveView, onMessage, onOpen, say, select, serveMessages, to } from './clients.js';

const TICKS = { 'db/ticks.csv': 'seq,kind,wait,word\n1,tick,0,one\né2,"a\nb",,"two\r\n\r\ndata: x"\n3,,0,\n' };
const serveTicks = (parameters, response, options) =>
  serveStubs([csvStub('/ticks', { query: 'SELECT * FROM ticks', ...parameters }, response)], options, TICKS);

describe('a stream over HTTP', () => {
  test('the named columns become fields, and no cell can add a field or an event', async () => {
    const mock = await serveTicks({ resultType: 'array', stream: { id: 'seq', event: 'kind', delay: 'wait' } });
    const { headers, text } = await mock.request('/ticks', { headers: { 'Accept-Encoding': 'gzip' } });
    expect(text).toBe(
      'id: 1\nevent: tick\ndata: one\n\nid: é2\nevent: a b\ndata: two\ndata: \ndata: data: x\n\nid: 3\ndata: \n\n',
    );
    expect(headers).toMatchObject({ 'content-type': 'text/event-stream', 'cache-control': 'no-cache' });
    expect((await mock.admin('GET', '/requests')).json.requests[0].response.body).toBe(text);
  });

  test.each([
    ['1', ['é2', '3']],
    [Buffer.from('é2').toString('latin1'), ['3']],
    ['3', []],
    ['unknown', ['1', 'é2', '3']],
  ])('Last-Event-ID %s resumes with %j', async (id, wanted) => {
    const text = await (await serveTicks({ stream: { id: 'seq' } })).text('/ticks', {
      headers: { 'Last-Event-ID': id },
    });
    expect([...text.matchAll(/^id: (.*)/gm)].map(([, found]) => found)).toEqual(wanted);
  });

  test('JSON Lines has subqueries and the structure on one line for each row, unpacked', async () => {
    const mock = await serveTicks({
      query: "SELECT seq FROM ticks WHERE seq <> 'é2'",
      subqueries: { word: { query: 'SELECT word FROM ticks WHERE seq = ${seq}', resultType: 'value' } },
      structure: '{\n  "tick": ${WireMockCsv}\n}',
      stream: { format: 'ndjson' },
    });
    const { headers, text } = await mock.request('/ticks', { headers: { 'Accept-Encoding': 'gzip' } });
    expect([headers['content-type'], text]).toEqual([
      'application/x-ndjson',
      '{"tick": {"seq":"1","word":"one"}}\n{"tick": {"seq":"3"}}\n',
    ]);
  });

  test("a template words each row, and the stub's status and headers stay", async () => {
    const response = {
      status: 201,
      transformers: ['csv', 'response-template'],
      headers: { 'X-Who': '{{request.query.who}}' },
      body: '{"say": "{{data.word}}"}',
    };
    const mock = await serveTicks({ query: 'SELECT word FROM ticks LIMIT 2', stream: {} }, response);
    const { status, headers, text } = await mock.request('/ticks?who=ann');
    expect([status, headers['x-who']]).toEqual([201, 'ann']);
    expect(text).toMatch(/^data: \{"say": "one"\}\n\ndata: \{"say": "two(\\r)?\\n(\\r)?\\ndata: x"\}\n\n$/);
  });

  test('with no rows it is empty, or what noLines says', async () => {
    const answer = async (noLines) => {
      const { status, text } = await (
        await serveTicks({ query: 'SELECT * FROM ticks WHERE 0', stream: {}, noLines })
      ).request('/ticks');
      return [status, text];
    };
    expect(await answer(undefined)).toEqual([200, '']);
    expect(await answer({ status: 204 })).toEqual([204, '']);
    expect(await answer({ status: 404, response: { none: 1 } })).toEqual([404, '{"none":1}']);
  });

  test('a bad delay in any row is an error before the first is sent', async () => {
    const { status, json } = await (await serveTicks({ stream: { delay: 'seq' } })).request('/ticks');
    expect([status, json.error]).toEqual([500, expect.stringContaining('stream.delay: column "seq" holds "é2"')]);
  });

  test('a row comes while the next still waits, and HEAD waits for none', async () => {
    const query = "SELECT 'now' AS word, 0 AS wait UNION ALL SELECT 'later', 3600000";
    const mock = await serveMessages(
      [],
      { 'mappings/a.json': csvStub('/rows', { query, stream: { delay: 'wait', format: 'sse' } }) },
      { maxChannels: 1 },
    );
    expect(await mock.status('/rows', { method: 'HEAD' })).toBe(200);
    await eventually(() => mock.status('/rows', { method: 'HEAD' })).toBe(200);
    expect(await (await mock.listen('/rows', { 'Accept-Encoding': 'gzip' })).take()).toEqual(['data: {"word":"now"}']);
  });

  test('a stream that is refused for want of room keeps no write', async () => {
    const mock = await serveTicks({ query: 'DELETE FROM ticks RETURNING seq', stream: {} }, {}, { maxChannels: 0 });
    expect(await mock.status('/ticks')).toBe(503);
    expect((await mock.sandbox('default').changes()).tables).toEqual({});
  });

  test('many rows arrive whole and in order', async () => {
    const query = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000) SELECT i FROM n';
    const text = await (await serveTicks({ query, resultType: 'array', stream: { format: 'ndjson' } })).text('/ticks');
    expect(text === Array.from({ length: 100_000 }, (_, row) => `${row + 1}\n`).join('')).toBe(true);
  });
});

describe('an event stream as a channel', () => {
  test('it follows the same stubs as a WebSocket', async () => {
    const mock = await serveMessages(
      liveView('/live', select({ query: 'SELECT count(*) AS n FROM prices', resultType: 'object' })),
    );
    const [events, socket] = [await mock.listen('/live'), await mock.connect('/live')];
    expect([await events.take(), await socket.take()]).toEqual([['data: {"n":2}'], ['{"n":2}']]);
    await mock.sandbox('default').addRows('prices', [{ symbol: 'C' }]);
    expect([await events.take(), await socket.take()]).toEqual([['data: {"n":3}'], ['{"n":3}']]);
    expect((await mock.admin('GET', '/channels')).json.channels.map(({ type }) => type)).toEqual(['sse', 'websocket']);
    events.request.destroy();
    await eventually(mock.channelCount).toBe(1);
  });

  test('it opens only where a stub names it, and no HTTP stub answers', async () => {
    const open = (path, type) => ({ trigger: { type: 'open', channel: at(path, type) }, actions: [say('hi')] });
    const mock = await serveMessages(
      [
        open('/either'),
        open('/sse', 'sse'),
        open('/ws', 'websocket'),
        open('/taken'),
        onMessage(undefined, say('x', to('/target'))),
        { trigger: { type: 'open' } },
      ],
      { 'mappings/a.json': stub('/taken') },
    );
    const kind = async (path, headers) => {
      const { response } = await mock.listen(path, headers);
      return response.headers['content-type'] === 'text/event-stream' ? 'stream' : response.statusCode;
    };
    expect(
      await Promise.all(['/either', '/sse', '/target', '/ws', '/other', '/taken'].map((path) => kind(path))),
    ).toEqual(['stream', 'stream', 'stream', 404, 404, 200]);
    expect([await kind('/either', {}), await kind('/sse', {})]).toEqual([404, 'stream']);
  });

  test("openSseChannel sends the stub's own rows and stays open, also for a stub that is added", async () => {
    const mock = await serveMessages([]);
    const rows = { query: 'SELECT symbol FROM prices', resultType: 'array', stream: {} };
    await mock.admin(
      'POST',
      '/mappings',
      csvStub('/feed', rows, { openSseChannel: true, headers: { 'X-Own': 'yes' } }),
    );
    const events = await mock.listen('/feed', {});
    expect([events.response.headers['x-own'], ...(await events.take(2))]).toEqual(['yes', 'data: ACME', 'data: BOLT']);
    await mock.send('/feed', 'a\nb', { event: 'note', id: '7' });
    await mock.send('/feed', new Uint8Array([1, 2]));
    expect(await events.take(2)).toEqual(['id: 7\nevent: note\ndata: a\ndata: b', 'data: AQI=']);
    const [{ id }] = (await mock.admin('GET', '/channels')).json.channels;
    await mock.admin('DELETE', `/channels/${id}`);
    expect(await events.closed).toBe(true);
  });

  test('the rows of an open stub resume after Last-Event-ID, and headers name an event', async () => {
    const rows = select({ query: 'SELECT * FROM prices', stream: { id: 'symbol' } });
    const named = { message: { body: 'end', headers: { event: 'for-{{request.query.who}}' } } };
    const mock = await serveMessages([onOpen('/feed', rows, named)]);
    const events = await mock.listen('/feed?who=ann', { Accept: 'text/event-stream', 'Last-Event-ID': 'ACME' });
    expect(await events.take(2)).toEqual(['id: BOLT\ndata: {"price":2.5}', 'event: for-ann\ndata: end']);
  });
});

import { describe, expect, test } from 'vitest';
import { csvStub } from '../../support/server.js';
import { ECHO, eventually, liveView, onChange, onMessage, onOpen, say, select, serveMessages, to } from './clients.js';

const ASKS = { matchesJsonPath: '$.symbol' };
const BY_SYMBOL = { query: 'SELECT * FROM prices WHERE symbol = @{$.symbol}', resultType: 'object' };
const PRICE = { query: 'SELECT price FROM prices WHERE symbol = ${symbol}', resultType: 'value' };
const SET_PRICE = {
  'mappings/set.json': csvStub('/set/{symbol}/{price}', {
    query: 'UPDATE prices SET price = ${price} WHERE symbol = ${symbol}',
  }),
};
const sql = async (mock, text) => (await mock.admin('POST', '/csv/query', { sql: text })).json.rows;

describe('an action with SQL', () => {
  test('with no rows it sends noLines.response, or nothing, or leaves the message to the next stub', async () => {
    const kind = (name, noLines) => onMessage({ contains: name }, select({ ...BY_SYMBOL, noLines }));
    const mock = await serveMessages([
      kind('said', { response: { none: true } }),
      kind('silent', {}),
      kind('next', { fallThrough: true }),
      ECHO,
    ]);
    const client = await mock.connect('/');
    for (const symbol of ['said', 'silent', 'next']) client.send({ symbol });
    expect(await client.json(2)).toEqual([{ none: true }, { symbol: 'next' }]);
    const { messageServeEvents } = (await mock.admin('GET', '/messages')).json;
    expect(messageServeEvents.map(({ stubMapping }) => stubMapping.priority)).toEqual([undefined, undefined, 9]);
  });

  test('a message that is no JSON gets an error, and the channel goes on', async () => {
    const client = await (await serveMessages([onMessage(undefined, select(BY_SYMBOL))])).connect('/');
    expect(JSON.parse(await client.ask('{oops')).error).toMatch(/^message-mappings\/stubs.json: actions.0: query: /);
    expect(await client.ask({ symbol: 'BOLT' })).toBe('{"symbol":"BOLT","price":2.5}');
  });

  test.each([
    ['{"name": "{{data.name}}"}', '{"name": "<\\"a\\">"}'],
    ['[{{#each (array data)}}"{{name}}"{{/each}}]', '["<\\"a\\">"]'],
    ['<n>{{data.name}}</n>', '<n>&lt;&quot;a&quot;&gt;</n>'],
    ['[{{data.name}}] and {{message.body}}', '[<"a">] and "hi"'],
    [{ name: '{{data.name}}' }, '{"name":"<\\"a\\">"}'],
  ])('the template %j escapes for what it is written as', async (data, wanted) => {
    const action = select({ query: `SELECT '<"a">' AS name`, resultType: 'object' }, { message: { body: { data } } });
    const client = await (await serveMessages([onMessage(undefined, action)])).connect('/');
    expect(await client.ask('"hi"')).toBe(wanted);
  });

  test('a write happens once, however many channels get its result, and a failure reaches only the sender', async () => {
    const insert = select('INSERT INTO prices VALUES (@{$.symbol} || ${who}, 1) RETURNING symbol', to('/chat'));
    const settings = { 'WireMockCsv.json.conf': { tables: { prices: { primaryKey: 'symbol' } } } };
    const mock = await serveMessages([onMessage(ASKS, insert), ECHO], settings);
    const [ann, bob] = await Promise.all([mock.connect('/chat?who=ann'), mock.connect('/chat?who=bob')]);
    expect(await ann.ask({ symbol: 'x' })).toBe('[{"symbol":"xann"}]');
    expect(await bob.take()).toEqual(['[{"symbol":"xann"}]']);
    expect(await ann.ask({ symbol: 'x' })).toMatch(/^\{"error"/);
    expect(await bob.ask('no error here')).toBe('no error here');
    expect(await sql(mock, 'SELECT count(*) FROM prices')).toEqual([[3]]);
  });

  test('a write without RETURNING sends nothing, and one whose template fails is undone', async () => {
    const write = (price) => `UPDATE prices SET price = ${price} WHERE symbol = 'ACME'`;
    const broken = { message: { body: { data: '{{noSuchHelper 1}}' } } };
    const mock = await serveMessages([
      onMessage({ equalTo: 'a' }, select(write(11)), say('ok')),
      onMessage({ equalTo: 'b' }, select(write(12), broken)),
    ]);
    const client = await mock.connect('/');
    expect(await client.ask('a')).toBe('ok');
    expect(await client.ask('b')).toMatch(/^\{"error".*noSuchHelper/);
    expect(await sql(mock, "SELECT price FROM prices WHERE symbol = 'ACME'")).toEqual([[11]]);
  });

  test('answers keep the order of their messages, though the first query is slow', async () => {
    const count =
      'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500000) SELECT max(i) FROM n';
    const client = await (
      await serveMessages([onMessage({ equalTo: 'slow' }, select({ query: count, resultType: 'value' })), ECHO])
    ).connect('/');
    const quick = Array.from({ length: 3000 }, (_, at) => `quick ${at}`);
    for (const text of ['slow', ...quick]) client.send(text);
    expect(await client.take(3001)).toEqual(['1500000', ...quick]);
  });

  test('a stream holds back the later actions, and not the answers to other messages', async () => {
    const rows = select({
      query: 'SELECT symbol, 300 AS wait FROM prices',
      resultType: 'array',
      stream: { delay: 'wait' },
    });
    const client = await (await serveMessages([onMessage({ equalTo: 'all' }, rows, say('end')), ECHO])).connect('/');
    const started = performance.now();
    client.send('all');
    client.send('ping');
    expect(await client.take(4)).toEqual(['ping', 'ACME', 'BOLT', 'end']);
    expect(performance.now() - started).toBeGreaterThan(590);
  });
});

describe('change triggers', () => {
  test('a write, added rows, a reset and an edit of the file are each pushed', async () => {
    const mock = await serveMessages(
      liveView('/live', select({ query: 'SELECT sum(price) FROM prices', resultType: 'value' })),
      SET_PRICE,
    );
    const client = await mock.connect('/live');
    expect(await client.take()).toEqual(['12.5']);
    const changes = [
      [() => mock.request('/set/ACME/20'), '22.5'],
      [() => mock.admin('POST', '/csv/tables/prices/rows', [{ symbol: 'C', price: 1 }]), '23.5'],
      [() => mock.admin('POST', '/csv/reset'), '12.5'],
      [() => mock.request('/set/BOLT/3'), '13'],
      [() => mock.admin('POST', '/reset'), '12.5'],
      [() => mock.reload(mock.write({ 'db/prices.csv': 'symbol,price\nACME,7\n' })), '7'],
    ];
    for (const [change, wanted] of changes) {
      await change();
      expect(await client.take()).toEqual([wanted]);
    }
  });

  test('a channel gets only results that differ from its last, whatever wording that had', async () => {
    const worded = (type) => select({ ...PRICE, structure: { [type]: '${WireMockCsv}' } });
    const mock = await serveMessages(
      [onOpen('/{symbol}', worded('first')), onChange('PRICES', '/{symbol}', worded('now'), worded('again'))],
      SET_PRICE,
    );
    const [acme, bolt] = await Promise.all([mock.connect('/ACME'), mock.connect('/BOLT')]);
    expect([await acme.json(), await bolt.json()]).toEqual([[{ first: 10 }], [{ first: 2.5 }]]);
    await mock.request('/set/BOLT/3');
    expect(await bolt.json(2)).toEqual([{ now: 3 }, { again: 3 }]);
    await mock.request('/set/ACME/11');
    expect(await acme.json(2)).toEqual([{ now: 11 }, { again: 11 }]);
    await mock.request('/set/BOLT/2.5');
    expect(await bolt.json(2)).toEqual([{ now: 2.5 }, { again: 2.5 }]);
  });

  test('channels that ask the same share one run of the query, and each template sees its own request', async () => {
    const query = {
      query: "SELECT random() || '' AS run, ${symbol} AS symbol, ${request.headers.X-Lang:-en} AS lang",
      resultType: 'object',
    };
    const action = select(query, {
      message: { body: { data: '{{request.query.token}} {{data.symbol}} {{data.lang}} {{data.run}}' } },
    });
    const mock = await serveMessages([onChange('prices', '/{symbol}', action)], SET_PRICE);
    const clients = [];
    for (const [path, headers] of [['/A?token=1'], ['/B?token=2'], ['/A?token=3'], ['/A?token=4', { 'X-Lang': 'fr' }]])
      clients.push(await mock.connect(path, { headers }));
    await mock.request('/set/ACME/1');
    const words = await Promise.all(clients.map(async (client) => (await client.take())[0].split(' ')));
    expect(words.map((parts) => parts.slice(0, 3).join(' '))).toEqual(['1 A en', '2 B en', '3 A en', '4 A fr']);
    const runs = words.map((parts) => parts[3]);
    expect(runs.map((run) => runs.indexOf(run))).toEqual([0, 1, 0, 3]);
  });

  test('a parameter that only one branch reads keeps channels apart', async () => {
    const value = (query) => ({ query, resultType: 'value' });
    const branches = {
      conditionQuery: 'SELECT ${kind}',
      conditions: { own: value('SELECT ${name}'), default: value("SELECT 'all'") },
    };
    const mock = await serveMessages([onChange('prices', '/', select(branches))], SET_PRICE);
    const clients = [];
    for (const query of ['kind=x&name=a', 'kind=own&name=a', 'kind=own&name=b', 'kind=x&name=b'])
      clients.push(await mock.connect(`/?${query}`));
    await mock.request('/set/ACME/1');
    expect((await Promise.all(clients.map((client) => client.json()))).flat()).toEqual(['all', 'a', 'b', 'all']);
  });

  test('a stub may follow several tables, and no other table sets it off', async () => {
    const files = { 'db/a.csv': 'n\n1\n', 'db/b.csv': 'n\n1\n' };
    const mock = await serveMessages(
      [onChange(['prices', 'a'], '/', say('changed')), onChange('b', '/', say('b'))],
      files,
    );
    const client = await mock.connect('/');
    for (const [table, row, wanted] of [
      ['a', { n: 2 }, 'changed'],
      ['b', { n: 2 }, 'b'],
      ['prices', { symbol: 'C' }, 'changed'],
    ]) {
      await mock.admin('POST', `/csv/tables/${table}/rows`, [row]);
      expect(await client.take()).toEqual([wanted]);
    }
  });

  test('a query that an edit breaks sends its error, and the result again once it is mended', async () => {
    const mock = await serveMessages(liveView('/{symbol}', select(PRICE)));
    const client = await mock.connect('/ACME');
    await client.take();
    await mock.reload(mock.write({ 'db/prices.csv': 'symbol,cost\nACME,10\n' }));
    expect((await client.json())[0].error).toContain('no column "price"');
    await mock.reload(mock.write({ 'db/prices.csv': 'symbol,price\nACME,10\n' }));
    expect(await client.take()).toEqual(['10']);
  });

  test('stubs that write to the tables that they follow come to an end', async () => {
    const bump = (table) =>
      select({ query: `UPDATE ${table} SET n = n + 1 RETURNING '${table}' || n`, resultType: 'value' });
    const mock = await serveMessages(
      [onChange('a', '/', bump('b')), onChange('b', '/', bump('a')), onChange('c', '/', bump('c')), ECHO],
      {
        'db/a.csv': 'n\n0\n',
        'db/b.csv': 'n\n0\n',
        'db/c.csv': 'n\n0\n',
      },
    );
    const client = await mock.connect('/');
    await mock.admin('POST', '/csv/tables/a/rows', [{ n: 10 }]);
    expect(await client.json(2)).toEqual(['b1', 'a1']);
    await mock.admin('POST', '/csv/tables/c/rows', [{ n: 10 }]);
    expect(await client.json()).toEqual(['c1']);
    expect(await sql(mock, 'SELECT (SELECT min(n) FROM a), (SELECT min(n) FROM b), (SELECT min(n) FROM c)')).toEqual([
      [1, 1, 1],
    ]);
    expect(await client.ask('quiet')).toBe('quiet');
  });

  test('after a burst of writes every channel ends on the last result', async () => {
    const write = onMessage(undefined, select("UPDATE prices SET price = @{$} WHERE symbol = 'ACME'"));
    const mock = await serveMessages([...liveView('/{symbol}', select(PRICE)), write]);
    const [writer, watcher] = await Promise.all([mock.connect('/ACME'), mock.connect('/ACME')]);
    for (let price = 11; price <= 500; price++) writer.send(String(price));
    await eventually(() => [writer.items.at(-1), watcher.items.at(-1)]).toEqual(['500', '500']);
    const prices = watcher.items.map(Number);
    expect(prices).toEqual([...new Set(prices)].sort((one, other) => one - other));
  });
});

describe('sandboxes', () => {
  test('rows, stubs, broadcasts, channels and the journal stay in their own', async () => {
    const mock = await serveMessages(
      [...liveView('/{symbol}', select(PRICE)), onMessage({ equalTo: 'all' }, say('heard', to('/ACME'))), ECHO],
      SET_PRICE,
    );
    const box = mock.sandbox('one');
    const [byPath, byHeader, outside] = await Promise.all([
      mock.connect('/__sandbox/one/ACME'),
      mock.connect('/ACME', { headers: box.headers }),
      mock.connect('/ACME'),
    ]);
    await Promise.all([byPath.take(), byHeader.take(), outside.take()]);
    await mock.request('/__sandbox/one/set/ACME/11');
    expect(await byHeader.take()).toEqual(['11']);
    await mock.request('/__sandbox/one/__admin/message-mappings', { body: onMessage({ equalTo: 'hi' }, say('own')) });
    byPath.send('all');
    byPath.send('hi');
    expect(await byPath.take(3)).toEqual(['11', 'heard', 'own']);
    expect(await box.send('/ACME', 'sent')).toBe(2);
    expect(await byHeader.take(2)).toEqual(['heard', 'sent']);
    expect(await outside.ask('hi')).toBe('hi');
    expect(await mock.channelCount()).toBe(1);
    expect((await mock.admin('POST', '/messages/count', {})).json.count).toBe(1);
  });

  test('an open channel keeps its sandbox from lying idle, and is closed when that is deleted', async () => {
    const mock = await serveMessages([ECHO], {}, { sandboxIdle: 1 });
    const client = await mock.connect('/__sandbox/held/');
    await mock.request('/__sandbox/unheld/');
    const names = async () => (await mock.admin('GET', '/csv/sandboxes')).json.sandboxes.map(({ name }) => name);
    await eventually(names).toEqual(['default', 'held']);
    await mock.sandbox('held').close();
    expect(await client.closed).toEqual([1001, 'The sandbox has ended.']);
  });
});

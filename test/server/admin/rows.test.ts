import { describe, expect, test } from 'vitest';
import { stringifyJson } from '../../../src/base/formats/json/json.js';
import { parseExactJson } from '../../../src/console/exact-json.js';
import { ownRedis, redisTest } from '../../sandbox/redis/with-redis.js';
import { serveFolder } from '../../support/server.js';

const csv = `ID,NAME,PRICE,SEEN
9007199254740993,big,0.10,2024-01-31 10:15:30.123456
5,twin,2.50,
9007199254740992,near,,
5,twin,2.50,
`;
const hsqldb = (key = '', rows = csv) => ({
  'csv/T.csv': rows,
  'csv/Database.script': `CREATE TEXT TABLE T(ID BIGINT${key}, NAME VARCHAR(8), PRICE DECIMAL(6,2), SEEN TIMESTAMP)
CREATE INDEX BY_NAME ON T(NAME)
SET TABLE T SOURCE 'T.csv;ignore_first=true'
`,
});
const sqlite = { 'db/T.csv': csv };
const ROWS = '/csv/tables/T/rows';

const query = async (mock, sql) => parseExactJson((await mock.admin('POST', '/csv/query', { sql })).text);
const column = async (mock, name) =>
  (await query(mock, `SELECT ${name} FROM T`)).rows.map(([cell]) => cell?.toString() ?? null);

/** The rows as the console's grid has them. */
async function page(mock, filters = {}, sort?, offset = 0) {
  const asked = new URLSearchParams(Object.entries(filters).map(([name, typed]) => [`filter.${name}`, typed]));
  const order = sort ? `&sort=${sort.column}&order=${sort.descending ? 'desc' : 'asc'}` : '';
  const { columns, rows } = parseExactJson((await mock.admin('GET', `${ROWS}?offset=${offset}${order}&${asked}`)).text);
  return rows.map(({ number, cells }) => {
    const was = Object.fromEntries(columns.map(({ name }, at) => [name, cells[at]]));
    return {
      set: (json) => mock.admin('PATCH', `${ROWS}/${number}?by=rowid`, `{"was":${stringifyJson(was)},"set":${json}}`),
      remove: () => mock.admin('DELETE', `${ROWS}/${number}?by=rowid`, stringifyJson({ was })),
    };
  });
}

describe.each([
  ['SQLite', sqlite],
  ['HSQLDB', hsqldb()],
])('a table without a key, in the dialect of %s', (_name, files) => {
  test('has one of two equal rows changed or deleted, under any filter and order', async () => {
    const mock = await serveFolder(files);
    const [, second] = await page(mock, { NAME: '=twin' }, { column: 'PRICE', descending: true });
    expect((await second.set('{"NAME":"second"}')).json.row).toMatchObject({ ID: 5, NAME: 'second' });
    expect(await column(mock, 'NAME')).toEqual(['big', 'twin', 'near', 'second']);
    await mock.reset();
    await (await page(mock, { ID: '5' }))[0].remove();
    expect(await column(mock, 'NAME')).toEqual(['big', 'near', 'twin']);
    await (await page(mock, {}, undefined, 1))[1].set('{"NAME":"last"}');
    expect(await column(mock, 'NAME')).toEqual(['big', 'near', 'last']);
  });

  test('keeps 64 bits, the cells that are not set, and null apart from empty text', async () => {
    const mock = await serveFolder(files);
    const [big, twin, near] = await page(mock);
    await big.set('{"ID":9223372036854775807,"PRICE":1234.56}');
    await twin.set('{"NAME":"","PRICE":null}');
    await near.set('{"NAME":null,"SEEN":"2025-02-28 23:59:59.000001"}');
    expect(await column(mock, 'ID')).toEqual(['9223372036854775807', '5', '9007199254740992', '5']);
    expect(await column(mock, 'NAME')).toEqual(['big', '', null, 'twin']);
    expect(await column(mock, 'PRICE')).toEqual(['1234.56', null, null, '2.5']);
    const seen = ['2024-01-31 10:15:30.123456', null, '2025-02-28 23:59:59.000001', null];
    expect(await column(mock, 'CAST(SEEN AS VARCHAR(40))')).toEqual(seen);
  });

  test('refuses a value that it would round or cannot read, and changes nothing', async () => {
    const mock = await serveFolder(files);
    const [row] = await page(mock);
    for (const [cells, message] of [
      ['"PRICE":0.12345678901234567891', /"PRICE" cannot hold 0.12345678901234567891 exactly/],
      ['"ID":9223372036854775809', /column "ID"/],
      ['"ID":"abc"', /column "ID"/],
      ['"SEEN":"2024-02-30"', /column "SEEN"/],
      ['"NAEM":1', /no column "NAEM" in T. Did you mean "NAME"/],
    ]) {
      const set = `{"NAME":"x",${cells}}`;
      for (const { status, json } of [await row.set(set), await mock.admin('POST', `${ROWS}?exact=true`, `[${set}]`)])
        expect([status, json.error], set).toEqual([400, expect.stringMatching(message)]);
    }
    expect((await mock.admin('GET', '/csv/changes')).json).toEqual({ tables: {} });
  });

  test('refuses a row that has changed or gone since it was read', async () => {
    const mock = await serveFolder(files);
    const [big, , , last] = await page(mock);
    await big.set('{"ID":9007199254740992}');
    for (const { status, json } of [await big.set('{"NAME":"x"}'), await big.remove()])
      expect([status, json.error]).toEqual([409, expect.stringContaining('"ID" is now 9007199254740992')]);
    await last.remove();
    expect((await last.remove()).status).toBe(404);
    expect(await column(mock, 'NAME')).toEqual(['big', 'twin', 'near']);
  });

  test('is edited in its own sandbox only', async () => {
    const mock = await serveFolder(files);
    const box = { admin: (method, path, body) => mock.request(`/__sandbox/t/__admin${path}`, { method, body }) };
    await (await page(mock))[0].remove();
    const rows = await page(box);
    await column(mock, 'NAME');
    await rows[1].set('{"NAME":"boxed"}');
    expect(await column(box, 'NAME')).toEqual(['big', 'boxed', 'near', 'twin']);
    expect(await column(mock, 'NAME')).toEqual(['twin', 'near', 'twin']);
  });

  redisTest('is edited on one replica and seen on another', async () => {
    const { url: state } = await ownRedis();
    const [one, other] = [await serveFolder(files, { state }), await serveFolder(files, { state })];
    await (await page(one))[1].remove();
    await (await page(other))[2].set('{"ID":-9223372036854775808}');
    expect(await column(one, 'ID')).toEqual(['9007199254740993', '9007199254740992', '-9223372036854775808']);
  });
});

test.each([
  [
    'SQLite',
    { 'db/T.csv': 'ID,NAME\n3,c\n1,a\n2,b\n', 'WireMockCsv.json.conf': { tables: { T: { primaryKey: 'ID' } } } },
  ],
  ['HSQLDB', hsqldb(' PRIMARY KEY', 'ID,NAME,PRICE,SEEN\n3,c,,\n1,a,,\n2,b,,\n')],
])('a key can be changed, but not to one in use, in the dialect of %s', async (_name, files) => {
  const mock = await serveFolder(files);
  const [row] = await page(mock, { NAME: 'c' });
  expect((await row.set('{"ID":1}')).status).toBe(409);
  expect((await row.set('{"ID":null}')).json.error).toMatch(/ID.*needs a value/);
  expect((await row.set('{"ID":0}')).json.row).toMatchObject({ ID: 0, NAME: 'c' });
  await (await page(mock))[2].remove();
  expect((await column(mock, 'NAME')).sort()).toEqual(['a', 'c']);
});

test('columns may have the names of the row number, or hold JSON', async () => {
  const mock = await serveFolder({
    'db/T.json': '[{"_rowid_":7,"rowid":8,"tags":[1.50, {"b":1,"2":2}]},{"_rowid_":1}]',
  });
  const { text } = await (await page(mock))[0].set('{"rowid":9,"tags":[9007199254740993]}');
  expect(text).toBe('{"row":{"_rowid_":7,"rowid":9,"tags":[9007199254740993]}}');
});

test('a request that names no row or no cells says so', async () => {
  const mock = await serveFolder(sqlite);
  for (const [method, path, body, status, message] of [
    ['PATCH', `${ROWS}/0`, { set: {} }, 400, '"0" is not the number of a row'],
    ['PATCH', `${ROWS}/1`, {}, 400, 'set: must be an object'],
    ['DELETE', `${ROWS}/1`, { wass: {} }, 400, 'Did you mean "was"?'],
    ['DELETE', `${ROWS}/1`, { was: { NAM: 1 } }, 400, 'was: no column "NAM"'],
    ['DELETE', `${ROWS}/9`, undefined, 404, 'T has no row 9'],
    ['DELETE', '/csv/tables/U/rows/1', undefined, 404, 'no table "U"'],
  ]) {
    const answer = await mock.admin(method, path, body);
    expect([answer.status, answer.json.error]).toEqual([status, expect.stringContaining(message)]);
  }
});

test('a body is read by its declared charset, else as UTF-8', async () => {
  const mock = await serveFolder({ 'db/T.csv': 'NAME\nAda\n' });
  const post = (type, bytes) =>
    fetch(`${mock.url}/__admin${ROWS}`, {
      method: 'POST',
      headers: { 'content-type': type },
      body: Buffer.from(`NAME\n${bytes}\n`, 'latin1'),
    });
  expect((await post('text/csv; charset=windows-1250', '\xa3\xf3d\x9f')).status).toBe(201);
  expect((await post('text/csv; charset="Windows-1252"', '5 \x80')).status).toBe(201);
  expect(await (await post('text/csv', '\xa3\xf3d\x9f')).text()).toContain(
    'line 2 of the request body is not valid utf-8',
  );
  expect(await (await post('text/csv; charset=klingon', 'x')).text()).toContain('unknown encoding');
  expect(await column(mock, 'NAME')).toEqual(['Ada', 'Łódź', '5 €']);
});

test("without by=rowid, an HSQLDB row's number is its place in the order of its key", async () => {
  const mock = await serveFolder(hsqldb(' PRIMARY KEY', 'ID,NAME,PRICE,SEEN\n3,c,,\n1,a,,\n2,b,,\n'));
  expect((await mock.admin('PATCH', `${ROWS}/1`, { set: { NAME: 'first' } })).json.row).toMatchObject({ ID: 1 });
});

import { describe, expect, test } from 'vitest';
import { serveFolder } from '../../support/server.js';

const rows = [
  "9007199254740993,Zoë's 50%,2.50,true,2024-01-31,2024-01-31 10:15:30",
  '2,other,10.00,false,2023-12-01,2023-12-01 08:00:00',
  '3,,,,,',
];
const csv = `ID,NAME,PRICE,OK,SINCE,SEEN\n${rows.join('\n')}\n`;
const script = `CREATE TEXT TABLE T(ID BIGINT, NAME VARCHAR(20), PRICE DECIMAL(6,2), OK BOOLEAN, SINCE DATE, SEEN TIMESTAMP)
SET TABLE T SOURCE 'T.csv;ignore_first=true;encoding=UTF-8'
`;
const [zoe, other] = ["Zoë's 50%", 'other'];
const read = (mock, query, table = 'T') => mock.admin('GET', `/csv/tables/${table}/rows?${new URLSearchParams(query)}`);

describe.each([
  ['SQLite', { 'db/T.csv': csv }],
  ['HSQLDB', { 'csv/T.csv': csv, 'csv/Database.script': script }],
])('in the dialect of %s', (_name, files) => {
  test('each filter finds its rows, and so does the SQL that comes with them', async () => {
    const mock = await serveFolder(files);
    for (const [column, filter, names] of [
      ['ID', '9007199254740993', [zoe]],
      ['ID', '9007199254740992', []],
      ['ID', '>', [zoe, other, null]],
      ['NAME', "ZOË'S", [zoe]],
      ['NAME', '%', [zoe]],
      ['NAME', "' OR ''='", []],
      ['NAME', '=other', [other]],
      ['NAME', 'null', [null]],
      ['PRICE', '!= null', [zoe, other]],
      ['PRICE', '<>2.5', [other, null]],
      ['PRICE', '>=3', [other]],
      ['OK', 'f', [other]],
      ['SINCE', '2024-01', [zoe]],
      ['SINCE', '31 Jan 2024', [zoe]],
      ['SINCE', '<2024', [other]],
      ['SINCE', '>2024-01-30 12:00', [zoe]],
      ['SINCE', '>=2024-01-31 12:00', []],
      ['SEEN', '>2024-01-31', [zoe]],
      ['SEEN', '10:15', [zoe]],
      ['SEEN', '2024-01-31', [zoe]],
      ['SEEN', '2024-01-31T10:15', [zoe]],
      ['SEEN', '>2023-12-01 08:00', [zoe]],
      ['SEEN', '<2024-01-31T12:00:00+02:00', [other]],
    ]) {
      const { json } = await read(mock, { [`filter.${column}`]: filter });
      const again = (await mock.admin('POST', '/csv/query', { sql: json.sql })).json;
      const found = [
        json.error ?? json.rows.map(({ cells }) => cells[1]),
        again.error ?? again.rows.map((row) => row[1]),
      ];
      expect.soft(found, `${column} ${filter}`).toEqual([names, names]);
    }
  });

  test('a page has its total and the numbers of its rows', async () => {
    const mock = await serveFolder(files);
    const { json } = await read(mock, { sort: 'ID', order: 'desc', offset: 1, limit: 1 });
    expect(json).toMatchObject({ total: 3, offset: 1, rows: [{ number: 3 }] });
    expect((await read(mock, { q: 'THE' })).json.rows).toMatchObject([{ number: 2 }]);
  });

  test('what is not understood is refused', async () => {
    const mock = await serveFolder(files);
    for (const [query, cause] of [
      [{ 'filter.ID': '1 OR 1=1' }, 'must be a number'],
      [{ 'filter.SINCE': '>soon' }, 'must be a date'],
      [{ 'filter.SINCE': 'soon' }, 'must be a date'],
      [{ 'filter.NMAE': 'a' }, 'Did you mean "NAME"?'],
      [{ sort: 'NMAE' }, 'Did you mean "NAME"?'],
      [{ limt: 1 }, 'Did you mean "limit"?'],
      [{ order: 'up' }, 'must be asc or desc'],
    ]) {
      const { status, json } = await read(mock, query);
      expect([status, json.error]).toEqual([400, expect.stringContaining(cause)]);
    }
    expect((await read(mock, {}, 'U')).status).toBe(404);
  });
});

test("a download is written by its table's settings, and is refused where it would be cut short", async () => {
  const files = {
    'db/T.csv': 'a;b\n1,234;x\n2;y\n3;z\n',
    'WireMockCsv.json.conf': { tables: { T: { delimiter: ';', decimalSeparator: ',' } } },
  };
  const mock = await serveFolder(files, { maxRows: 2 });
  expect((await read(mock, { format: 'csv', 'filter.a': '<2' })).text).toBe('\uFEFFa;b\r\n"1,234";x\r\n');
  expect((await read(mock, { format: 'csv' })).json.error).toContain('--max-rows');
});

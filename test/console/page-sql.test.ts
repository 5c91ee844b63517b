import { describe, expect, test } from 'vitest';
import { pageRows } from '../../src/console/tables/page.js';
import { pageSql, whereClause } from '../../src/console/tables/page-sql.js';
import { serveFolder } from '../support/server.js';

const rows = [
  "9007199254740993,Zoë's 50%,2.50,true,2024-01-31,2024-01-31 10:15:30",
  '2,other,10.00,false,2023-12-01,2023-12-01 08:00:00',
  '3,,,,,',
];
const csv = `ID,NAME,PRICE,OK,SINCE,SEEN\n${rows.join('\n')}\n`;
const script = `CREATE TEXT TABLE T(ID BIGINT, NAME VARCHAR(20), PRICE DECIMAL(6,2), OK BOOLEAN, SINCE DATE, SEEN TIMESTAMP)
SET TABLE T SOURCE 'T.csv;ignore_first=true;encoding=UTF-8'
`;

describe.each([
  ['SQLite', { 'db/T.csv': csv }],
  ['HSQLDB', { 'csv/T.csv': csv, 'csv/Database.script': script }],
])('in the dialect of %s', (_name, files) => {
  test('each filter and order finds its rows', async () => {
    const mock = await serveFolder(files);
    const {
      tables: [table],
      dialect,
    } = (await mock.admin('GET', '/csv/overview')).json;
    const page = async (filters, sort?) => {
      const sql = pageSql(table, dialect, whereClause(table, new Map(Object.entries(filters))), sort, 100, 0);
      return pageRows(table, (await mock.admin('POST', '/csv/query', { sql })).json, 0);
    };
    const [zoe, other] = ["Zoë's 50%", 'other'];
    for (const [column, filter, names] of [
      ['ID', '9007199254740993', [zoe]],
      ['ID', '9007199254740992', []],
      ['ID', '1 OR 1=1', []],
      ['ID', '>', [zoe, other, null]],
      ['NAME', "ZOË'S", [zoe]],
      ['NAME', '%', [zoe]],
      ['NAME', "' OR ''='", []],
      ['NAME', '=other', [other]],
      ['NAME', 'null', [null]],
      ['PRICE', '!= null', [zoe, other]],
      ['PRICE', '>=3', [other]],
      ['OK', 'f', [other]],
      ['SINCE', '2024-01', [zoe]],
      ['SINCE', '<2024', [other]],
      ['SEEN', '10:15', [zoe]],
    ]) {
      expect(
        (await page({ [column]: filter })).map(({ cells }) => cells[1]),
        `${column} ${filter}`,
      ).toEqual(names);
    }
    const [latest] = await page({ SEEN: '!=null' }, { column: 'SEEN', descending: true });
    expect(latest.spelt[5] ?? latest.cells[5]).toBe('2024-01-31 10:15:30');
    expect((await page({ ID: '<9' }, { column: 'ID', descending: true })).map(({ number }) => number)).toEqual([
      '3',
      '2',
    ]);
  });
});

import { expect, test } from 'vitest';
import { serveFolder } from '../../support/server.js';

const CONFIGURATION = 'WireMockCsv.json.conf';
const serve = (files, tables) =>
  serveFolder({ ...files, [CONFIGURATION]: { tables } }, { now: '2031-03-10T23:00:00Z' });
const problemsOf = async (server) =>
  (await server.admin('GET', '/csv/status')).json.problems.map(({ message }) => message);

test('dates and timestamps move by whole days, and keep their time and spelling', async () => {
  const rows = [
    'day;at;born;code',
    '29.02.2024;2024-03-01T10:00:00+02:00;1990-05-05;x',
    '31.12.9999;2024-03-02 00:00:00;;2024-03-01',
  ];
  const server = await serve(
    { 'db/offers.csv': rows.join('\n'), 'db/other.csv': 'day\n2024-03-01' },
    { Offers: { asOf: { day: '2024-03-01', except: ['BORN'] } } },
  );
  expect(await server.sql('SELECT * FROM offers')).toEqual([
    { day: '2031-03-09', at: '2031-03-10T10:00:00+02:00', born: '1990-05-05', code: 'x' },
    { day: '9999-12-31', at: '2031-03-11 00:00:00', born: null, code: '2024-03-01' },
  ]);
  expect(await server.sql('SELECT day FROM other')).toEqual([{ day: '2024-03-01' }]);
  expect(await server.addRows('offers', [{ day: '2024-03-01' }])).toMatchObject([{ day: '2024-03-01' }]);

  await server.clock.advance('P1Y');
  server.write({ [CONFIGURATION]: { tables: { offers: { asOf: '2024-02-29' } } } });
  await server.reload();
  expect(await server.sql('SELECT day, born FROM offers LIMIT 1')).toEqual([{ day: '2031-03-10', born: '1997-05-14' }]);
});

test('so do those of a Database.script', async () => {
  const script = [
    'CREATE MEMORY TABLE PUBLIC.OFFERS(ENDS DATE,MADE TIMESTAMP)',
    "INSERT INTO OFFERS VALUES('2024-03-02','2024-03-01 10:00:00.000000')",
  ];
  const server = await serve({ 'db/Database.script': script.join('\n') }, { offers: { asOf: '2024-03-01' } });
  expect(await server.sql('SELECT ends, DAY(made) AS d FROM offers')).toEqual([{ ENDS: '2031-03-11', D: 10 }]);
});

test('a setting that cannot work says why', async () => {
  const files = { 'db/a.csv': 'born\n2024-01-01', 'db/b.csv': 'day\n2024-01-01', 'db/c.csv': 'id\n1' };
  const tables = {
    a: { asOf: { day: '2024-01-01', except: ['bron'] } },
    b: { asOf: '2023-02-29' },
    c: { asOf: '2024-01-01' },
  };
  expect((await problemsOf(await serve(files, tables))).sort()).toEqual([
    expect.stringMatching(/tables.a.asOf.except: there is no column "bron". Did you mean "born"/),
    expect.stringMatching(/tables.b.asOf: .*"2023-02-29"/),
    expect.stringMatching(/tables.c.asOf: no column is a date or a timestamp/),
  ]);
});

test('a cached table is not served with the dates of an earlier start', async () => {
  const files = { 'db/big.csv': `day,text\n${`2024-03-01,${'x'.repeat(200)}\n`.repeat(11_000)}` };
  const first = await serve(files, { big: { asOf: '2024-03-01' } });
  await first.close();
  const next = await serveFolder({}, { rootDir: first.root, now: '2031-03-12' });
  expect(await next.sql('SELECT DISTINCT day FROM big')).toEqual([{ day: '2031-03-12' }]);
});

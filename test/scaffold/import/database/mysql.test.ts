import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { hasMariaDb, startMariaDb } from '../../../support/databases.mjs';
import { AWKWARD_TEXTS, cellTables, imported, refusal, SHOP } from './imported.js';
import { testCutConnection, testShop } from './shop-tests.js';

const isSkipped = !hasMariaDb && !process.env.REQUIRE_DATABASES;
if (isSkipped) console.warn('MariaDB is not installed, so the import from it is not tested.');

describe.skipIf(isSkipped)('MariaDB', () => {
  let server: Awaited<ReturnType<typeof startMariaDb>>;
  const READER = 'reader:p%40ss%2Fword';
  /** Gives the URL for a user who may only read. */
  async function database(name, sql, readable = '*') {
    await server.run(`CREATE DATABASE ${name}; USE ${name}; SET sql_mode = 'NO_BACKSLASH_ESCAPES', time_zone = '+05:45';
      ${sql}; GRANT SELECT ON ${name}.${readable} TO reader`);
    return server.url(name, READER);
  }
  beforeAll(async () => {
    server = await startMariaDb();
    await server.run(
      `CREATE USER reader IDENTIFIED BY 'p@ss/word'; SET GLOBAL time_zone = '-03:00', sql_mode = 'ANSI'`,
    );
    await database('shop', SHOP);
  });
  afterAll(() => server?.stop());

  testShop(() => server.url('shop', READER));

  test('every cell is served as the database has it, or is named', async () => {
    const long = '12345678901234567890.123456789012345678';
    const { sql, check, tableOf } = cellTables([
      ...AWKWARD_TEXTS.map((text) => ['text', `'${text.replaceAll("'", "''")}'`, JSON.stringify(text)]),
      ['varchar(9) CHARACTER SET latin1', "'Ørn €'", '"Ørn €"'],
      ['varchar(9) COLLATE utf8mb4_bin', "'007'", '"007"'],
      ['bigint', '-9223372036854775808', '-9223372036854775808'],
      ['bigint', '9007199254740993', '9007199254740993'],
      ['bigint unsigned', '18446744073709551615', '18446744073709551615'],
      ['bigint(6) zerofill', '42', '42'],
      ['decimal(8, 3)', '1.234', '1.234'],
      ['decimal(38, 18)', long, long],
      ['double', '0.30000000000000004', '0.30000000000000004'],
      ['double', '1.2345678901234567e-30', '1.2345678901234567e-30'],
      ['float', '1.1', '1.1'],
      ['boolean', 'true', 'true'],
      ['tinyint(1)', '1', '1'],
      ['tinyint(1)', '2', '2'],
      ['bit(1)', "b'0'", 'false'],
      ['bit(9)', "b'100000001'", '257'],
      ['year', '2024', '2024'],
      ['date', "'2024-02-29'", '"2024-02-29"'],
      ['date', "'0000-00-00'", '"0000-00-00"'],
      ['datetime(6)', "'2024-03-31 02:30:00.123456'", '"2024-03-31T02:30:00.123456"'],
      ['timestamp NULL', "'2024-01-31 00:15:00'", '"2024-01-30T18:30:00Z"'],
      ['time', "'-100:15:00'", '"-100:15:00"'],
      ['json', `'{"a": [1.50, 9007199254740993, null, "x\\ny"]}'`, '{"a":[1.50,9007199254740993,null,"x\\ny"]}'],
      ["enum('it''s', 'a,b', 'c\\d')", "'c\\d'", '"c\\\\d"'],
      ["set('a', 'b')", "'a,b'", '"a,b"'],
      ['blob', "X'00ff10'", '"AP8Q"'],
      ['point', 'Point(1.5, 2)', '"POINT(1.5 2)"'],
      ['uuid', "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'", '"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"'],
    ]);
    const mock = await imported(await database('cells', sql));
    await check(mock);
    expect(mock.notes).toContain(`: ${tableOf('blob')}.v.`);
    for (const type of ['bigint unsigned', 'decimal(38, 18)', 'date'])
      expect(mock.notes).toContain(`${tableOf(type)}.csv: "v" holds`);
    expect(mock.settings[tableOf("enum('it''s', 'a,b', 'c\\d')")].rules.v.enum).toEqual(["it's", 'a,b', 'c\\d']);
  });

  test('--limit tells long and binary keys apart', async () => {
    const url = await database(
      'long_keys',
      `CREATE TABLE a (id bigint PRIMARY KEY); CREATE TABLE \`b?\` (id binary(2) PRIMARY KEY, a bigint REFERENCES a (id));
      CREATE TABLE c (id int PRIMARY KEY, b binary(2) REFERENCES \`b?\` (id));
      INSERT INTO a VALUES (1), (9007199254740992), (9007199254740993);
      INSERT INTO \`b?\` VALUES (X'ff00', 9007199254740992), (X'ff01', 9007199254740993);
      INSERT INTO c VALUES (1, X'ff00'), (2, X'ff01')`,
    );
    const { column, request } = await imported(url, { limit: { a: 2 } });
    expect(await column('c', 'b')).toEqual(['ff00']);
    expect((await request('/b_/ff00/c')).json.total).toBe(1);
  });

  test('each refusal has its cause, and none has the password', async () => {
    const sql = 'CREATE TABLE pay (id int, sum int); CREATE TABLE teams (id int); GRANT SELECT (id) ON pay TO reader';
    const url = await database('locked', sql, 'teams');
    for (const [source, cause] of [
      [server.url('shop', 'reader:p%40ss'), /reader@127\.0\.0\.1:\d+\/shop: the user or the password is wrong/],
      [server.url('shoe', READER), /no database "shoe". Did you mean "shop"/],
      [server.url('', READER), /name a database/],
      [url, /the table pay cannot be read: this user has no permission.*--tables/],
      [`${url}?sslmode=REQUIRED`, /Did you mean "ssl-mode"/],
      [`${url}?ssl-mode=REQUIRED`, /does not support secure/],
    ]) {
      const message = await refusal(source);
      expect(message).toMatch(cause);
      expect(message).not.toMatch(/p(?:@|%40)ss/);
    }
    const { settings } = await imported(server.url('', READER), { schema: 'locked', tables: ['teams'] });
    expect(Object.keys(settings)).toEqual(['teams']);
  });

  testCutConnection(() => database('large', "CREATE TABLE a AS SELECT repeat('x', 200) AS x FROM seq_1_to_20000"));
});

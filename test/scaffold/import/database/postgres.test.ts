import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openFolder } from '../../../../src/scaffold/folder.js';
import { openDatabase } from '../../../../src/scaffold/import/database/open-database.js';
import { hasPostgres, startPostgres } from '../../../support/databases.mjs';
import { makeFolder } from '../../../support/folder.js';
import { AWKWARD_TEXTS, cellTables, imported, refusal, SHOP } from './imported.js';
import { testCutConnection, testShop } from './shop-tests.js';

const isSkipped = !hasPostgres && !process.env.REQUIRE_DATABASES;
if (isSkipped) console.warn('PostgreSQL is not installed, so the import from it is not tested.');

describe.skipIf(isSkipped)('PostgreSQL', () => {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  const READER = 'reader:p%40ss%2Fword';
  /** Gives the URL for a user who may only read, and whose settings are unusual. */
  async function database(name, sql) {
    await server.run(`CREATE DATABASE ${name}`);
    await server.run(
      `ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO reader;
      ALTER DEFAULT PRIVILEGES GRANT USAGE ON SCHEMAS TO reader; ${sql}`,
      name,
    );
    return server.url(name, READER);
  }
  beforeAll(async () => {
    server = await startPostgres();
    await server.run(`CREATE USER reader PASSWORD 'p@ss/word'; ALTER USER reader SET TimeZone = 'Asia/Kathmandu';
      ALTER USER reader SET DateStyle = 'German'; ALTER USER reader SET bytea_output = 'escape';
      ALTER USER reader SET extra_float_digits = -3`);
    await database('shop', SHOP);
  });
  afterAll(() => server?.stop());

  testShop(() => server.url('shop', READER));

  test('every cell is served as the database has it, or is named', async () => {
    const long = '12345678901234567890.123456789012345678';
    const { sql, check, tableOf } = cellTables([
      ...AWKWARD_TEXTS.map((text) => ['text', `'${text.replaceAll("'", "''")}'`, JSON.stringify(text)]),
      ['char(4)', "'01'", '"01  "'],
      ['bigint', '-9223372036854775808', '-9223372036854775808'],
      ['bigint', '9007199254740993', '9007199254740993'],
      ['numeric(30)', '123456789012345678901234567890', '123456789012345678901234567890'],
      ['numeric(8, 3)', '1.234', '1.234'],
      ['numeric(8, 3)', '-12.5', '-12.5'],
      ['numeric', '0.5', '0.5'],
      ['numeric', long, long],
      ['float8', '0.30000000000000004', '0.30000000000000004'],
      ['float4', '1.1', '1.1'],
      ['float4', "'NaN'", '"NaN"'],
      ['money', '1234.56', '1234.56'],
      ['boolean', 'false', 'false'],
      ['date', "'0099-02-01'", '"0099-02-01"'],
      ['date', "'0044-03-15 BC'", '"0044-03-15 BC"'],
      ['timestamp', "'2024-03-31 02:30:00.123456'", '"2024-03-31T02:30:00.123456"'],
      ['timestamptz', "'2024-01-31 00:15:00+05:45'", '"2024-01-30T18:30:00Z"'],
      ['timestamp(0)', "'infinity'", '"infinity"'],
      ['timetz', "'10:15+02'", '"10:15:00+02"'],
      ['interval', "'1 day 2 hours'", '"1 day 02:00:00"'],
      ['uuid', "'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'", '"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"'],
      ['jsonb', `'{"a": [1.50, 9007199254740993, null, "x\\ny"]}'`, '{"a":[1.50,9007199254740993,null,"x\\ny"]}'],
      ['jsonb', `'""'`, '""'],
      ['jsonb', `'"NULL"'`, '"NULL"'],
      ['json', "'null'", ''],
      ['text[]', `ARRAY['a,b', NULL, 'NULL', '']`, '["a,b",null,"NULL",""]'],
      ['bigint[]', "'{{9007199254740993},{2}}'", '[[9007199254740993],[2]]'],
      ['bigint[]', "'{}'", '[]'],
      ['bytea', "'\\x00ff10'", '"AP8Q"'],
      ['bytea', "''", '""'],
      ['bit(3)', "B'010'", '"010"'],
      ['int4range', "'[1,5)'", '"[1,5)"'],
      ['inet', "'10.0.0.1/8'", '"10.0.0.1/8"'],
      ['mood', "'ok'", '"ok"'],
      ['pair', "(1, 'x')", '{"n":1,"s":"x"}'],
      ['age', '7', '7'],
    ]);
    const types = `CREATE TYPE mood AS ENUM ('ok', 'sad'); CREATE TYPE pair AS (n int, s text);
      CREATE DOMAIN whole AS int; CREATE DOMAIN age AS whole CHECK (VALUE > 0)`;
    const mock = await imported(await database('cells', `${types}; ${sql}`));
    await check(mock);
    for (const type of ['bytea', 'json']) expect(mock.notes).toContain(`: ${tableOf(type)}.v.`);
    for (const type of ['numeric', 'numeric(30)', 'float4', 'date', 'timestamp(0)'])
      expect(mock.notes).toContain(`${tableOf(type)}.csv: "v" holds`);
    expect((await mock.request(`/${tableOf('mood')}`, 'POST', { v: 'glad' })).status).toBe(400);
    expect((await mock.request(`/${tableOf('char(4)')}`, 'POST', { v: '12345' })).status).toBe(400);
  });

  test('schemas, partitions, heirs and computed values', async () => {
    const url = await database(
      'parts',
      `CREATE SCHEMA old; CREATE TABLE old.users (id serial PRIMARY KEY, "Name" text, name text);
      CREATE TABLE users (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), was int REFERENCES old.users, no serial,
        tags text[] NOT NULL DEFAULT '{}', debt int NOT NULL DEFAULT -1, meta jsonb NOT NULL DEFAULT '{"a": 1}');
      CREATE UNIQUE INDEX ON users (was) WHERE debt > 0;
      CREATE TABLE logs (id int PRIMARY KEY) PARTITION BY RANGE (id); CREATE TABLE logs_1 PARTITION OF logs DEFAULT;
      CREATE TABLE pets (id int PRIMARY KEY); CREATE TABLE cats () INHERITS (pets);
      CREATE TABLE diaries (id int); ALTER TABLE diaries ENABLE ROW LEVEL SECURITY;
      INSERT INTO old.users VALUES (1, 'a', 'b'); INSERT INTO users (was) VALUES (1);
      INSERT INTO logs VALUES (1); INSERT INTO pets VALUES (1); INSERT INTO cats VALUES (1)`,
    );
    const { settings, request, notes } = await imported(url);
    expect(Object.keys(settings)).toEqual(['cats', 'diaries', 'logs', 'pets', 'users', 'old_users']);
    expect((await request('/old_users/1')).json).toEqual({ id: 1, Name: 'a', name_2: 'b' });
    const user = { id: expect.stringMatching(/^[\da-f-]{36}$/), was: 1, tags: [], debt: -1, meta: { a: 1 } };
    expect((await request('/users', 'POST', { was: 1 })).json).toEqual(user);
    for (const line of [
      /computes.*: users\.no\./,
      /Row security.*: diaries\./,
      /repeated.*: pets\./,
      /condition.*: users\./,
    ])
      expect(notes).toMatch(line);
    expect(Object.keys((await imported(url, { schema: 'old' })).settings)).toEqual(['users']);
    expect(await refusal(url, { tables: ['users'] })).toContain('could be "public.users" or "old.users"');
    expect(await refusal(url, { schema: 'olde' })).toContain('no schema "olde". Did you mean "old"?');
  });

  test('all tables are read as they were at the start', async () => {
    const url = await database('moving', 'CREATE TABLE a (id int); CREATE TABLE b (id int); INSERT INTO b VALUES (1)');
    const { description, close } = await openDatabase('postgres', url, await openFolder(makeFolder()), {});
    await server.run('UPDATE b SET id = 2', 'moving');
    const rows = [];
    for await (const batch of description.tables[1].rows) rows.push(...batch);
    await close();
    expect(rows).toEqual([[1]]);
  });

  test('each refusal has its cause, and none has the password', async () => {
    const url = await database(
      'locked',
      'CREATE TABLE pay (id int); CREATE TABLE teams (id int); REVOKE ALL ON pay FROM reader',
    );
    for (const [source, cause] of [
      [server.url('shop', 'reader:p%40ss'), /reader@127\.0\.0\.1:\d+\/shop: the user or the password is wrong/],
      [server.url('shop', 'reader'), /wants a password/],
      [server.url('shop', 'reader:p@ss/word'), /write \/ as %2F/],
      [server.url('shoe', READER), /database "shoe" does not exist/],
      [url, /the table pay cannot be read: this user has no permission.*--tables/],
      [`${url}?schema=public`, /Use --schema/],
      [`${url}?sslmode=require`, /does not support SSL/],
      [`${url}?sslmode=requir`, /"sslmode" must be one of/],
    ]) {
      const message = await refusal(source);
      expect(message).toMatch(cause);
      expect(message).not.toMatch(/p(?:@|%40)ss/);
    }
    expect(Object.keys((await imported(`${url}?sslmode=prefer`, { tables: ['teams'] })).settings)).toEqual(['teams']);
  });

  testCutConnection(() =>
    database('large', "CREATE TABLE a AS SELECT repeat('x', 200) FROM generate_series(1, 20000)"),
  );
});

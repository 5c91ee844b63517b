import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { openFolder } from '../../support/data.js';

describe('faulty SQL', () => {
  it.each([
    ['SELECT nmae FROM people', 'no column "nmae" in people. Did you mean "name"?'],
    ['SELECT p.ownerId FROM people p, pets', 'no column "ownerId" in people.'],
    ['SELECT id FROM people WHERE name = "Bergen"', 'Text goes in single quotes'],
    ['SELECT 1 FROM peple', 'no table "peple". Did you mean "people"?'],
    ['INSERT INTO pets (nam) VALUES (1)', 'no column "nam" in pets. Did you mean "name"?'],
    ["SELECT 'open", 'is never closed'],
    ['SELECT id FROM people WHERE id = :id', 'near ":id". A parameter is written ${name}'],
    ['SELECT id FROM people WHERE id = ?', 'A parameter is written ${name}'],
    ['SELECT ${id', 'the placeholder at ${id is never closed'],
    ['SELECT ${request.header.x}', 'a request has no "header". Did you mean "headers"?'],
    ['SELECT id FROM', 'ends too early'],
    ['', 'the query is empty'],
  ])('%s is a 500 with its place and cause', async (sql, cause) => {
    const { get } = await openFolder();
    const message = await get(sql);
    expect(message).toMatch(/^500 mappings\/m.json: query: /);
    expect(message).toContain(cause);
  });

  it('suggests quotes for a column that is a keyword', async () => {
    const { get } = await openFolder({ 'db/t.csv': 'id,group\n1,a' });
    expect(await get('SELECT group FROM t')).toContain('write it in double quotes: "group"');
  });

  it('names the subquery', async () => {
    const { get } = await openFolder();
    expect(await get({ query: 'SELECT 1', subqueries: { a: [{}, { query: 'SELECT x' }] } })).toContain(
      'm.json: subqueries.a.1.query: no column "x"',
    );
  });
});

describe('SQL touches rows only', () => {
  it.each([
    "ATTACH DATABASE '%FILE%' AS other",
    "VACUUM INTO '%FILE%'",
    "/* SELECT */ vacuum INTO '%FILE%'",
    'DROP TABLE people',
    'CREATE TABLE x (a)',
    'PRAGMA writable_schema = ON',
    'BEGIN',
    "SELECT load_extension('%FILE%')",
    `SELECT "load_extension"('%FILE%')`,
    'SELECT * FROM pragma_database_list',
    "SELECT * FROM 'sqlite_master'",
    'SELECT 1 WHERE 1 IN pragma_optimize',
    'DELETE FROM sqlite_stat1',
    'SELECT csvmock_next_key()',
  ])('refuses %s', async (template) => {
    const { root, data, get, value } = await openFolder();
    const file = path.join(root, 'made.db');
    const sql = template.replace('%FILE%', file);
    expect(await get(sql)).toMatch(/^500 .* is not allowed/);
    await expect(data.query(sql)).rejects.toMatchObject({ status: 400 });
    expect(fs.existsSync(file)).toBe(false);
    expect(await value('SELECT count(*) FROM people;')).toBe(3);
  });

  it.each(['DELETE FROM people', 'WITH x AS (SELECT 1) UPDATE people SET id = 0 RETURNING id'])(
    'a typed-in query cannot write: %s',
    async (sql) => {
      const { data } = await openFolder();
      await expect(data.query(sql)).rejects.toThrow(/only reads/);
      expect(await data.query('SELECT id, active, balance FROM people WHERE id > 1')).toBe(
        '{"columns":["id","active","balance"],"rows":[[2,false,0.25],[3,true,null]]}',
      );
    },
  );
});

describe('functions', () => {
  it('has REGEXP, and upper and lower for all of Unicode', async () => {
    const { column } = await openFolder();
    expect(await column("SELECT upper(name) FROM people WHERE lower(name) REGEXP '${re}'", 're=^z.ë$')).toEqual([
      'ZOË',
    ]);
  });
});

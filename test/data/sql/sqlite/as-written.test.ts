import Database from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { openFolder } from '../../../support/data.js';
import { randomStatement, seeded, tables, unspell } from '../random-queries.js';
import { openShop } from './shop.js';

const COLUMNS = 'id INTEGER, n INTEGER, price REAL, name TEXT, ok INTEGER, day TEXT, at TEXT';

function plainSqlite(files) {
  const sqlite = new Database(':memory:');
  onTestFinished(() => sqlite.close());
  for (const [file, text] of Object.entries(files)) {
    const [header, ...lines] = text.split('\n').map((line) => line.split(','));
    sqlite.exec(`CREATE TABLE ${file[3]} (${COLUMNS}, ${header.at(-1)} INTEGER)`);
    const insert = sqlite.prepare(`INSERT INTO ${file[3]} VALUES (${header.map(() => '?')})`);
    for (const cells of lines) insert.run(cells.map((cell) => ({ true: 1, false: 0 })[cell] ?? (cell || null)));
  }
  return sqlite;
}

it.each([1, 2, 3])(
  'random statements have the labels and rows that SQLite gives where it is right, with seed %i',
  { timeout: 120_000 },
  async (seed) => {
    const random = seeded(seed);
    const { mixed, plain } = tables(random);
    const sqlite = plainSqlite(plain);
    const { query, answer, reset } = await openFolder(mixed);
    const plainly = (json) => JSON.parse(unspell(json), (_, cell) => (typeof cell === 'boolean' ? +cell : cell));
    let compared = 0;
    for (let count = 0; count < 80; count++) {
      const { sql } = randomStatement(random, { placeholders: false });
      sqlite.exec('BEGIN');
      const statement = sqlite.prepare(unspell(sql));
      const rows = JSON.parse(JSON.stringify(statement.raw(statement.readonly).all()));
      sqlite.exec('ROLLBACK');
      if (statement.readonly) {
        const columns = statement.columns().map(({ name }) => name);
        expect(plainly(await query(sql)), sql).toMatchObject({ columns, rows });
      } else if (new Set(statement.columns().map(({ name }) => name)).size === statement.columns().length) {
        expect(plainly((await answer({ query: sql, includeNulls: true })).body), sql).toEqual(rows);
        reset();
      }
      compared += rows.length;
    }
    expect(compared).toBeGreaterThan(200);
  },
);

it.each([
  'price*qty',
  '[price]  * `qty`',
  'main.items.qty+1',
  '0x10*price + 1_000.5',
  'max( at )',
  "name LIKE 'é%'",
  "CAST(day AS DATE) > '01/01/2024'",
  "printf('%.2f',price)",
])('%s is its own label, also behind a subquery', async (item) => {
  const { get } = await openShop();
  for (const sql of [`SELECT ${item} FROM items`, `SELECT * FROM (SELECT ${item} FROM items)`]) {
    expect(Object.keys((await get(sql))[0])).toEqual([item]);
  }
});

it('SQL that cannot be rewritten runs as written, with a warning', { timeout: 60_000 }, async () => {
  const { column, endpoint } = await openShop();
  // Each UNION of timestamps becomes a further level of subqueries, and SQLite takes only so many.
  const sql = `SELECT count(*) FROM (${Array(300).fill('SELECT at FROM events').join(' UNION ')})`;
  expect(await column(sql)).toEqual([3]);
  expect(endpoint(sql).inspect().warnings).toEqual([expect.stringContaining('runs as written')]);
});

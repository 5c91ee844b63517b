import fs from 'node:fs';
import Database from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MockError } from '../../../../src/base/errors/mock-error.js';
import { openHsqldbProject } from '../../../../src/data/sql/hsqldb/project.js';
import { SCRIPT } from './shop.js';

const open = (script) => openHsqldbProject(Buffer.from(script), { rootDir: '/mock', dataDir: '/mock/csv' });
const { dialect, sources } = open(SCRIPT);
const catalog = { find: (name) => ({ name }), all: () => [] };
const parameters = ['text', 'integer', 'decimal', 'date'].map((type) => ({ type, scale: 0 }));
const translate = (sql) => dialect.translate({ sql, parameters }, catalog);

const QUERIES = fs
  .readFileSync(new URL('recorded-answers.txt', import.meta.url), 'utf8')
  .split('\n\n')
  .map((entry) => entry.split('\n')[0])
  .concat(`update mem set n = 'x', fee = default where id = 1 returning *`, `insert into mem (n) values ('a')`);

/** Valid text with a few of its tokens dropped or replaced by others. */
function mutated(samples) {
  const tokensOf = (text) => text.match(/"[^"]*"|'[^']*'|[\w.]+|\S|\n/g);
  const known = fc.constantFrom(...new Set(samples.flatMap(tokensOf)));
  const replacement = fc.oneof(known, fc.constantFrom('', 'null', '?1', '?2', '?3', '?4', '?9'), fc.string());
  const edits = fc.array(fc.tuple(fc.nat(), replacement), { minLength: 1, maxLength: 3 });
  return fc.tuple(fc.constantFrom(...samples), edits).map(([sample, changes]) => {
    const tokens = tokensOf(sample);
    for (const [position, text] of changes) tokens[position % tokens.length] = text;
    return tokens.join(' ').replace(/([<>|!]) (?=[=>|])/g, '$1');
  });
}

function resultOrOwnError(run) {
  try {
    return run();
  } catch (error) {
    expect(error).toBeInstanceOf(MockError);
  }
}

test('any SQL ends in a MockError, or in SQL that SQLite accepts', () => {
  const database = new Database(':memory:');
  dialect.install(database);
  for (const { name, options } of sources) {
    database.exec(`CREATE TABLE "${name}" (${options.schema.columns.map((column) => `"${column.name}"`)})`);
  }
  let translated = 0;
  const property = fc.property(fc.oneof({ weight: 9, arbitrary: mutated(QUERIES) }, fc.string()), (sql) => {
    const translation = resultOrOwnError(() => translate(sql));
    if (translation && database.prepare(translation.sql)) translated++;
  });
  fc.assert(property, { seed: 5, numRuns: 4000 });
  expect(translated).toBeGreaterThan(100);
}, 30_000);

test('any script ends in a project or a MockError', () => {
  const script = fc.oneof({ weight: 9, arbitrary: mutated([SCRIPT]) }, fc.uint8Array());
  const property = fc.property(script, (text) => void resultOrOwnError(() => open(text)));
  fc.assert(property, { seed: 5, numRuns: 500 });
}, 30_000);

const nest = (before, core, after, depth = 5000) => before.repeat(depth) + core + after.repeat(depth);

test.each([
  ['brackets', `VALUES ${nest('(', '1', ')')}`],
  ['queries', nest('(', 'VALUES 1', ')')],
  ['tables', `SELECT 1 FROM ${nest('(', 'sale', ')')}`],
  ['subqueries', nest('SELECT * FROM (', 'VALUES 1', ')')],
  ['calls', `VALUES ${nest('ABS(', '1', ')')}`],
  ['NOT', `VALUES ${nest('NOT ', 'TRUE', '')}`],
  ['signs', `VALUES ${nest('- ', '1', '')}`],
  ['intervals', `VALUES ${nest('INTERVAL ', '1', ' DAY')}`],
  ['a chain of sums', `VALUES ${nest('', '1', ' + 1')}`],
  ['a chain of joins', `SELECT 1 FROM ${nest('', 'sale', ', sale')}`],
  ['a chain of set operations', nest('', 'VALUES 1', ' UNION VALUES 1 EXCEPT VALUES 1')],
  ['operands that are repeated', `VALUES ${nest('NULLIF(', '?1', ", 'a')", 40)}`],
  ['subjects that are repeated', `VALUES ${nest('CASE ', '1', ' WHEN 1, 2, 3 THEN 1 END', 40)}`],
])('deep nesting of %s ends in a MockError', (_, sql) => {
  expect(() => translate(sql)).toThrow(
    expect.objectContaining({ name: 'MockError', message: expect.stringMatching(/nested|too large/) }),
  );
});

test('a look-up is plain SQLite, with the column bare and no function to call for each row', () => {
  const sql = 'SELECT "name" FROM product WHERE "price" = ?2 AND "stock" > ?1 AND "sku" = ?1 ORDER BY "name" LIMIT 5';
  expect(translate(sql).sql).toBe(
    'SELECT _t1."name" FROM "PRODUCT" AS _t1 WHERE _t1."price" = ?2 AND _t1."stock" > ?4 AND _t1."sku" = ?3 ' +
      'ORDER BY _t1."name", _t1._rowid_ LIMIT 5',
  );
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { MockError } from '../../../src/base/errors/mock-error.js';
import { tokenize } from '../../../src/data/sql/tokens.js';
import { Query } from '../../../src/data/transformer/query.js';
import { openFolder, PEOPLE } from '../../support/data.js';

const SEED = { seed: 20240131, numRuns: 400 };
const pieces = (list, maxLength) => fc.array(fc.constantFrom(...list), { maxLength }).map((parts) => parts.join(''));
const AWKWARD = [
  "'",
  "''",
  '"',
  '\\',
  ',',
  ';',
  '(',
  ')',
  '--',
  '/*',
  '*/',
  ' OR ',
  ' UNION SELECT ',
  '${v}',
  '$1',
  '@{$}',
  '?1',
  '\0',
  '\n',
  '7',
  'zz',
  '[',
  '`',
  ' ',
];

/** Each step reads the one before it. None of the author's text holds SQL that could read a row. */
const step = fc.oneof(
  fc.record({ action: fc.constant('split'), regexp: fc.constantFrom(',', "'", ';', '\\s') }),
  fc.record({ action: fc.constant('escapeSql') }),
  fc.record({
    action: fc.constant('replace'),
    regexp: fc.constantFrom(';', "'", '(.+)', '(?s)^(.*)$'),
    replacement: fc.constantFrom('', '$0', '$0$0', "''", "','", ','),
  }),
  fc.constantFrom(
    { action: 'concatenate', prefix: "'", separator: "','", suffix: "'" },
    { action: 'concatenate', separator: ',' },
    { action: 'concatenate' },
    { action: 'fromQuery' },
  ),
);

const chainOf = (steps) =>
  Object.fromEntries(
    steps.map((one, at) => {
      const source = at === 0 ? 'v' : `p${at - 1}`;
      return [
        at === steps.length - 1 ? 'p' : `p${at}`,
        one.action === 'fromQuery' ? { ...one, query: `SELECT '$[${source}]'` } : { ...one, sourceParam: source },
      ];
    }),
  );

it('no value, through any chain of custom parameters, adds a word or a symbol to the SQL', async () => {
  const { answer } = await openFolder({ 'db/people.csv': PEOPLE });
  const place = fc.constantFrom("name = '${p}'", 'name = ${p}', 'name IN (${p})', "name IN ('${p}')", "name = '$[p]'");
  let ran = 0;
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 1, maxLength: 4 }),
    place,
    fc.array(pieces(AWKWARD, 8), { minLength: 1, maxLength: 3 }),
    async (steps, condition, values) => {
      const keys = { query: `SELECT id FROM people WHERE ${condition}`, customParameters: chainOf(steps) };
      const result = await answer(keys, { query: values.map((value) => ['v', value]) });
      const query = result.trace.report().queries.find(({ place }) => place === 'query');
      if (!query) return;
      ran++;
      // After the author's own words there may be values and the commas between them, and nothing else.
      const structure = tokenize(query.sql).filter(
        ({ kind, key }) => kind !== 'marker' && kind !== 'string' && key !== ',',
      );
      expect(structure.map(({ text }) => text).join(' ')).toMatch(/^SELECT id FROM people WHERE name (=|IN \( \))$/);
      expect(query.sql).not.toMatch(/zz|7\b(?<!\?\d+)|UNION|--/);
      expect(result.body).toBe('[]');
    },
  );
  await fc.assert(property, SEED);
  expect(ran).toBeGreaterThan(SEED.numRuns / 2);
});

const SQL_PIECES = [
  ...AWKWARD,
  ...'SELECT FROM WHERE people p id name ORDER BY GROUP LIMIT OFFSET IN JOIN ON AS WITH UNION ALL CASE END AND BETWEEN UPDATE SET INSERT INTO VALUES DELETE DISTINCT OVER count'
    .split(' ')
    .map((word) => ` ${word} `),
  ...['${', '}', '$[', ']', '@{', '@[', '$.a', '//a', ':-', '=', '.', '*', "'${v}' = ''"],
];

it('the placeholder parser ends every input with a result or one of our errors', () => {
  const property = fc.property(fc.oneof(pieces(SQL_PIECES, 14), fc.string({ unit: 'binary' })), (source) => {
    try {
      const { layout } = new Query(source, 'query', 0, []).layOut([]);
      expect(layout.texts).toHaveLength(layout.slots.length + 1);
    } catch (error) {
      expect(error).toBeInstanceOf(MockError);
    }
  });
  fc.assert(property, { ...SEED, numRuns: 3000 });
});

it('preparing any SQL ends with a statement or one of our errors', async () => {
  const { data } = await openFolder();
  const start = fc.constantFrom(
    '',
    'SELECT ',
    'SELECT id FROM people ',
    'SELECT id FROM people WHERE ',
    'SELECT * FROM (',
    'WITH ',
  );
  const property = fc.property(start, pieces(SQL_PIECES, 10), (head, rest) => {
    try {
      expect(data.engine.prepareAdHoc(head + rest).writes).toBe(false);
    } catch (error) {
      expect(error).toBeInstanceOf(MockError);
    }
  });
  fc.assert(property, { ...SEED, numRuns: 3000 });
  expect(() => data.engine.prepareAdHoc(`SELECT ${'('.repeat(100_000)}`)).toThrow(/nested more than/);
});

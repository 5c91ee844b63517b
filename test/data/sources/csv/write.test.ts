import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvText } from '../../../../src/data/sources/csv/write.js';
import { serveFolder } from '../../../support/server.js';

const TRICKY = [
  ...['+4740776243', '007', '123', '1.10', '1,5', '-5', '12E3', 'true', 'WAHR', '2024-01-31', '1/2/2024', 'NULL', 'NA'],
  ...[
    '=1+1',
    '="x"',
    '@a',
    ' =1',
    '\t=1',
    '＝1',
    'a;=1',
    'a,+1',
    'a\r\n-b',
    ' ',
    ' a ',
    '# no',
    'sep=;',
    'say "hi"',
    'a|b',
  ],
  `=${'é"😀'.repeat(200)}`,
];
const VALUES = {
  text: fc.oneof(fc.constantFrom(...TRICKY), fc.string({ minLength: 1 })),
  integer: fc.integer(),
  decimal: fc.oneof(
    fc.constantFrom(1.234, 1e-7, 0.5),
    fc.integer().map((n) => n / 1000),
  ),
  boolean: fc.boolean(),
  date: fc.constantFrom('2024-01-31', '1999-12-01'),
  timestamp: fc.constantFrom('2024-01-31T09:30:00+01:00', '2024-01-31 23:00:00.50'),
};
const TABLES = fc.array(fc.constantFrom(...Object.keys(VALUES)), { minLength: 1, maxLength: 4 }).chain((types) =>
  fc.record({
    columns: fc
      .shuffledSubarray(['id', '=a', '2024', 'a, b', '#', 'Øl'], { minLength: types.length, maxLength: types.length })
      .map((names) => names.map((name, at) => ({ name, type: types[at] }))),
    rows: fc.array(fc.tuple(...types.map((type) => fc.option(VALUES[type]))), { minLength: 1, maxLength: 4 }),
  }),
);

test.each([{}, { delimiter: ';', decimalSeparator: ',' }])(
  'tables load again cell for cell under %j',
  async (settings) => {
    const tables = fc.sample(TABLES, { numRuns: 200, seed: 1 });
    const texts = tables.map(({ columns, rows }) => csvText(columns, rows, settings));
    const mock = await serveFolder({
      ...Object.fromEntries(texts.map((text, at) => [`db/t${at}.csv`, text])),
      'WireMockCsv.json.conf': { tables: Object.fromEntries(tables.map((_, at) => [`t${at}`, settings])) },
    });
    for (const [at, { columns, rows }] of tables.entries()) {
      const { json } = await mock.admin('POST', '/csv/query', { sql: `SELECT * FROM t${at}` });
      expect.soft(json, texts[at]).toEqual({ columns: columns.map(({ name }) => name), rows });
    }
  },
);

test('no cell is a formula but constant text, also where a spreadsheet cuts at semicolons', () => {
  const text = csvText(
    [{ name: 'n' }, { name: '=t' }],
    TRICKY.map((cell) => [1, cell]),
  );
  const formulas = parse(text, { bom: true })
    .flat()
    .filter((cell) => /^\s*[-=+@＝]/.test(cell));
  expect(formulas.length).toBeGreaterThan(15);
  for (const formula of formulas) expect(formula).toMatch(/^="(?:[^"]|""){0,255}"(?:&"(?:[^"]|""){0,255}")*$/);
  expect(text).not.toMatch(/[;\n] *[-=+@]/);
});

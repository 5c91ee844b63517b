import fs from 'node:fs';
import { expect, test } from 'vitest';
import { AGGREGATES } from '../../../../src/data/sql/hsqldb/functions/aggregates.js';
import { FUNCTIONS } from '../../../../src/data/sql/hsqldb/functions/function-table.js';

test('the migration page lists every function', () => {
  const page = fs.readFileSync(new URL('../../../../docs/reference/wiremockcsv.md', import.meta.url), 'utf8');
  expect([...FUNCTIONS.keys(), ...AGGREGATES.keys()].filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

import fs from 'node:fs';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../../src/base/errors/limits.js';
import { compileValueMatcher } from '../../../../src/stubs/matching/value-matchers/value-matcher.js';

const compile = (matchesJsonSchema, schemaVersion?) =>
  compileValueMatcher({ matchesJsonSchema, schemaVersion }, DEFAULT_LIMITS);

// First the lists of bodies, one a line. Then for each schema: its drafts, the number of its list, WireMock's verdict on
// each body, and the schema. The differences of docs/reference/matching.md are left out.
const lines = fs
  .readFileSync(new URL('recorded-schemas.txt', import.meta.url), 'utf8')
  .trimEnd()
  .split('\n');
const bodies = lines.filter((line) => line.startsWith('[')).map((line) => JSON.parse(line));
const recorded = lines.slice(bodies.length).map((line) => /^(\S+) (\d+) (\d*) (.*)$/.exec(line).slice(1));

test.each(['V4', 'V6', 'V7', 'V201909', 'V202012'])('%s judges bodies as WireMock 3.13.2 did', (draft) => {
  const ofDraft = recorded.filter(([drafts]) => drafts.split(',').includes(draft));
  expect(ofDraft.length).toBeGreaterThan(100);
  for (const [, list, verdicts, schema] of ofDraft) {
    const accepted = bodies[list].filter((_, at) => verdicts[at] === '1');
    expect(bodies[list].filter(compile(schema, draft).matches), schema).toEqual(accepted);
  }
});

test('a number that is the whole body keeps its digits', () => {
  const { matches } = compile('{"type":"integer","maximum":9007199254740992,"multipleOf":2}');
  expect(['9007199254740992', '9007199254740993', '9007199254740991'].map(matches)).toEqual([true, false, false]);
});

test('a misspelt type is an error that lists the types', () => {
  expect(() => compile({ type: 'String' })).toThrow('there is no type "String". The types are any, null,');
});

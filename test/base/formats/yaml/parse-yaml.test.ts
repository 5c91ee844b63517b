import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { stringifyJson } from '../../../../src/base/formats/json/json.js';
import { parseJson } from '../../../../src/base/formats/json/parse-json.js';
import { parseYaml } from '../../../../src/base/formats/yaml/parse-yaml.js';
import { stringifyYaml } from '../../../../src/base/formats/yaml/write-yaml.js';

const read = (text) => stringifyJson(parseYaml(text).value);

test.each([
  ['[NO, yes, on, 2024-01-31, 12:30, 1_000]', '["NO","yes","on","2024-01-31","12:30","1_000"]'],
  ['%YAML 1.1\n---\n[NO, 0o17]', '["NO",15]'],
  ['[9007199254740993, 1.50, 1e3, -.5, +1, 2., 0x1F]', '[9007199254740993,1.50,1e3,-0.5,1,2,31]'],
  [
    '{a: ~, b: , c: True, d: "true", e: !!str 5, f: !!int "5"}',
    '{"a":null,"b":null,"c":true,"d":"true","e":"5","f":5}',
  ],
  ['{007: a, 1.10: b, null: c, __proto__: d}', '{"007":"a","1.10":"b","null":"c","__proto__":"d"}'],
  ['a: &x {p: 1, q: 2}\nb: {q: 3, <<: *x}\nc: *x', '{"a":{"p":1,"q":2},"b":{"q":3,"p":1},"c":{"p":1,"q":2}}'],
  ['a: |\r  one\r  two\rb: 1\r', '{"a":"one\\ntwo\\n","b":1}'],
  ['---\na: 1\n---\n', '{"a":1}'],
  ['# only a comment', 'null'],
])('%j is read as %s', (text, json) => expect(read(text)).toBe(json));

test.each([
  ['a:\n\tb: 1', /^line 2 column 1: not valid YAML. Tabs/],
  ['a: 1\na: 2', /^line 2 .*"a" is given twice/],
  ['a: 1\nbody: {{request.path}}', /^line 2 .*quotes around text that starts with \{/],
  ['a:\n\u00a0\u00a0b: 1', /^line 2 .*no-break/],
  ['a: 1\nb:\u00a02\nc: 3', /^line 2 .*no-break/],
  ['accept: */*', /^line 1 .*No anchor/],
  ['a: !important', /tag .* is not known/],
  ['a: .inf', /JSON has no number/],
  ['a: &x [*x]', /inside its own anchor/],
  ['a: 1\n---\nb: 2', /^line 2 .*second document/],
  [`${'['.repeat(300)}${']'.repeat(300)}`, /nested more than 200/],
  [`a: &x ${'['.repeat(150)}${']'.repeat(150)}\nb: ${'['.repeat(150)}*x${']'.repeat(150)}`, /^line 2 .*nested/],
  ['['.repeat(20_000), /not valid YAML/],
])('fault %# is refused with its line', (text, message) => expect(() => parseYaml(text)).toThrow(message));

test('aliases are bounded by what they repeat, and not by their number', () => {
  const levels = Array.from({ length: 12 }, (_, n) => `k${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`);
  expect(() => parseYaml(`k0: &a0 x\n${levels.join('\n')}`)).toThrow(/repeat more than 10 MB/);
  expect(parseYaml(`- &ok {status: 200}\n${'- *ok\n'.repeat(5000)}`).value).toHaveLength(5001);
});

test('a number that drops a leading zero is warned of', () => {
  expect(parseYaml('a: 1\nzip: 01234').warnings).toEqual([
    'line 2: 01234 is read as the number 1234. If it is text, put it in quotes.',
  ]);
});

test.each([
  ['a: 1\nbody: Order #12 is late', [expect.stringMatching(/^line 2: #12 is read as a comment/)]],
  ['colour: #fff\nb: 1', [expect.stringMatching(/^line 1: #fff is read as a comment/)]],
  ['a:\n  b:\u00a01', [expect.stringMatching(/^line 2: A no-break space/)]],
  ['a: text # a comment\nb: 200 #ok\nc: "#1"\n#d: 1\ne: x\n#f: 2\ng:\n  #h: 1\ni: x\n  #j', []],
])('text that is probably misread in %j is warned of', (text, warnings) => {
  expect(parseYaml(text).warnings).toEqual(warnings);
});

test('what is written is read back, by us and by the library', () => {
  const pieces = ['\n', ' ', '\t', '\r', '#', ': ', '- ', '"', "'", 'no', '1', '.', 'null', '<<', '---', 'é', '\u00a0'];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(''));
  const value = fc.dictionary(text, fc.oneof(text, fc.array(text), fc.jsonValue()));
  fc.assert(
    fc.property(value, (made) => {
      const json = JSON.stringify(made);
      const written = stringifyYaml(parseJson(json));
      expect(read(written)).toBe(json);
      expect(JSON.stringify(parse(written))).toBe(json);
    }),
    { seed: 1, numRuns: 500 },
  );
});

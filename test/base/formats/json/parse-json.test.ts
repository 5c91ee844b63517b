import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainJson, stringifyJson } from '../../../../src/base/formats/json/json.js';
import { parseJson, parseLenientJson } from '../../../../src/base/formats/json/parse-json.js';

const PARSERS = [parseJson, parseLenientJson];

test.each(['9007199254740993', '1.50', '1e3', '-0', '0.0000001', '0.12345678901234567891', '1.0', '12.5'])(
  'the number %s keeps its spelling',
  (number) => {
    for (const parse of PARSERS) expect(stringifyJson(parse(`{"a": [ ${number} ]}`))).toBe(`{"a":[${number}]}`);
  },
);

test('values are read and written as by the built-in JSON', () => {
  const property = fc.property(fc.json(), (text) => {
    const value = JSON.parse(text);
    for (const parse of PARSERS) expect(plainJson(parse(text))).toEqual(value);
    expect(stringifyJson(value, '  ')).toBe(JSON.stringify(value, null, 2));
  });
  fc.assert(property, { seed: 1 });
});

test('__proto__ is a key like any other', () => {
  for (const parse of PARSERS) expect(Object.keys(parse('{"__proto__": {"a": 1.0}}'))).toEqual(['__proto__']);
});

test.each([
  ['{\n  "a": ', 'line 2 column 7: not valid JSON. It ends too soon'],
  ['[1,\n2,\n', 'line 2 column 3: not valid JSON. It ends too soon'],
  ['{\r\n"a": "x', 'line 2 column 8: not valid JSON. It ends too soon'],
  ['', 'line 1 column 1: not valid JSON. It ends too soon'],
  ['{"a": 1}}', 'line 1 column 9: not valid JSON. Unexpected "}".'],
  ['{"a": tru}', 'line 1 column 7: not valid JSON. Unexpected "tru".'],
  ['[NaN]', 'line 1 column 2: not valid JSON.'],
  ['"\\d+"', 'line 1 column 2: not valid JSON.'],
  ['['.repeat(201), 'JSON is nested more than 200 levels deep'],
])('%j is an error', (text, message) => {
  for (const parse of PARSERS) expect(() => parse(text)).toThrow(message);
});

test.each(['[1,]', '[1] // note', "['a']", '["a\nb"]'])('only the lenient parser reads %j', (text) => {
  expect(parseLenientJson(text)).toHaveLength(1);
  expect(() => parseJson(text)).toThrow(expect.objectContaining({ status: 400 }));
});

test('any text is strict JSON just when the built-in parser says so', () => {
  const pieces = [
    '{',
    '}',
    '[',
    ']',
    ',',
    ':',
    '"',
    '"a"',
    "'",
    '\\',
    'u00e9',
    'n',
    '0',
    '1',
    '-',
    '.',
    'e',
    'true',
    ' ',
    '\n',
    '/',
  ];
  const outcome = (parse) => {
    try {
      return { value: parse() };
    } catch (error) {
      return { refused: error instanceof SyntaxError || error.status === 400 };
    }
  };
  const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 7 }), (parts) => {
    const text = parts.join('');
    expect(outcome(() => plainJson(parseJson(text)))).toEqual(outcome(() => JSON.parse(text)));
    expect(outcome(() => parseLenientJson(text))).not.toEqual({ refused: false });
  });
  fc.assert(property, { seed: 1, numRuns: 20_000 });
});

import { expect, test } from 'vitest';
import { editJson } from '../../../../src/base/formats/json/edit-json.js';
import { parseLenientJson } from '../../../../src/base/formats/json/parse-json.js';

test.each([
  ['{}', 'a.b', [1, 2], '{ "a": { "b": [1, 2] } }'],
  ["{ a: 1.50, 'b': 2 }", 'b', 'x', `{ a: 1.50, 'b': "x" }`],
  ['{ "a": 1, }', 'b', null, '{ "a": 1, "b": null }'],
  ['{\r\n\t"a": 1 // one\r\n}', 'b', 2, '{\r\n\t"a": 1, // one\r\n\t"b": 2\r\n}'],
  ['{\n  "a": {\n    // none yet\n  }\n}', 'a.b', 2, '{\n  "a": {\n    // none yet\n    "b": 2\n  }\n}'],
  ['{ "a": null }', 'a.b', 2, '{ "a": { "b": 2 } }'],
  ['{ "a": 1, "a": 2 }', 'a', 3, '{ "a": 1, "a": 3 }'],
  ['{\n  "a": 1, // one\n  "b": 2\n}', 'b', undefined, '{\n  "a": 1 // one\n}'],
  ['{\n  // both\n  "a": 1,\n  "b": 2\n}', 'a', undefined, '{\n  // both\n  "b": 2\n}'],
  ['{ "a": 1, "b": 2, "a": 3 }', 'a', undefined, '{ "b": 2 }'],
  ['{ "a": 1 }', 'a.b', undefined, '{ "a": 1 }'],
])('in %j, %s becomes %j and the rest stays', (text, path, value, expected) => {
  expect(editJson(text, path.split('.'), value)).toBe(expected);
});

test('an edit holds whatever spaces and comments stand between the tokens', () => {
  const tokens = ['{', '"a"', ':', '{', 'x', ':', '1', ',', '"y"', ':', '[2]', '}', ',', '"b"', ':', '{', '}', '}'];
  const edits = [
    [['a', 'x'], undefined, { a: { y: [2] }, b: {} }],
    [['a', 'y'], undefined, { a: { x: 1 }, b: {} }],
    [['a', 'z'], 3, { a: { x: 1, y: [2], z: 3 }, b: {} }],
    [['b', 'z'], '}', { a: { x: 1, y: [2] }, b: { z: '}' } }],
  ];
  for (const gap of [' ', '\n', '/* }, */', '// }, \n', '// c\r', '// c\n\u00a0']) {
    for (const text of [tokens.join(gap), ...tokens.map((_, at) => tokens.toSpliced(at, 0, gap).join(''))])
      for (const [path, value, expected] of edits)
        expect(parseLenientJson(editJson(text, path, value)), text).toEqual(expected);
  }
});

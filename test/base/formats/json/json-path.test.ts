import { expect, test } from 'vitest';
import { stringifyJson } from '../../../../src/base/formats/json/json.js';
import { compileJsonPath } from '../../../../src/base/formats/json/json-path.js';
import { parseJson } from '../../../../src/base/formats/json/parse-json.js';
import { expectResultOrOwnError } from '../any-input.js';

const root = parseJson(
  '{"a b":1,"é":null,"rows":[{"id":9007199254740993,"n":1.50},{"id":9007199254740992}],"__proto__":{"x":2}}',
);

test.each([
  ['$.a b', true, '[1]'],
  ["$['a b']", true, '[1]'],
  ['é', true, '[null]'],
  ['$.missing.deeper', true, '[]'],
  ['$.rows[-1].id', true, '[9007199254740992]'],
  ['$.rows[*].n', false, '[1.50]'],
  ['$..n', false, '[1.50]'],
  ['$.rows[?(@.id == 9007199254740993)].n', false, '[1.50]'],
  ['$.rows[?(@.id < 9007199254740993)].id', false, '[9007199254740992]'],
  ['$.rows[?(@.n == 1.5)].n', false, '[1.50]'],
  ['$.rows.length()', true, '[2]'],
  ['$.__proto__.x', true, '[2]'],
  ['$.constructor', true, '[]'],
  ['$.rows.length', true, '[]'],
  ['$.rows[0].n.text', true, '[]'],
])('%s', (text, definite, found) => {
  const path = compileJsonPath(text);
  expect([path.definite, stringifyJson(path.find(root))]).toEqual([definite, found]);
});

test.each([
  ['$.a[', 'expected a quoted name, an index, "*" or a filter at the end'],
  ['$.a.lenght()', 'Did you mean "length"?'],
  ['$[?(@.a.toString())]', 'there is no function "toString"'],
  ['$[(1+1)]', 'not a valid JSONPath'],
])('%s is refused with the cause', (text, cause) => expect(() => compileJsonPath(text)).toThrow(cause));

test('any path ends in matches or in our own error', () => {
  const pieces = [...'$@.[]()*,:!\'"/ 0', 'rows', '..', '[?(', ')]', '==', '=~', '&&', ' in ', 'sum(', 'length()'];
  expectResultOrOwnError(pieces, (text) => compileJsonPath(`$.rows${text}`).find(root));
});

import { expect, test } from 'vitest';
import { compileJavaRegex, parseJavaReplacement } from '../../../../src/base/formats/regex/java-regex.js';
import { expectResultOrOwnError } from '../any-input.js';

test('possessive and atomic forms keep the numbers of groups, in every use of the expression', () => {
  const expression = compileJavaRegex('(a)++(?>-)(?<last>b)', { global: true });
  expect('aa-b a-b'.replace(expression, '$2$1$<last>')).toBe('bab bab');
  expect([...'aa-b'.matchAll(expression)].map((match) => [...match])).toEqual([['aa-b', 'a', 'b']]);
  expect('1,,2'.split(compileJavaRegex(',++'))).toEqual(['1', '2']);
});

test('the options decide whether part of a text will do, and whether a dot takes a line break', () => {
  expect(compileJavaRegex('a|b').test('ab')).toBe(true);
  expect(compileJavaRegex('a|b', { whole: true }).test('ab')).toBe(false);
  expect([{}, { dotAll: true }].map((options) => compileJavaRegex('a.b', options).test('a\nb'))).toEqual([false, true]);
});

test.each([
  ['(a', 'a "(" is not closed'],
  ['[z-a]', 'runs backwards'],
  ['\\G', '\\G is not supported'],
  ['\\p{InKlingon}', 'is not supported'],
])('%s is refused with the cause', (pattern, cause) => expect(() => compileJavaRegex(pattern)).toThrow(cause));

test('a replacement is text and groups', () => {
  expect(parseJavaReplacement('<$1\\$\\\\${name}')).toEqual(['<', { group: 1 }, '$\\', { group: 'name' }]);
  expect(() => parseJavaReplacement('5$')).toThrow('Write \\$ for the character');
});

test('any pattern ends in an expression or in our own error', () => {
  expectResultOrOwnError([...'()[]{}\\^$.*+?|-&,a1', '(?', '(?i)', '\\Q', '\\E', '\\p{', '<', '>'], compileJavaRegex);
});

import { expect, test } from 'vitest';
import { compileJavaRegex } from '../../../../src/base/formats/regex/java-regex.js';
import { safeLength } from '../../../../src/base/formats/regex/regex-risk.js';

test.each([
  ['^/orders/[0-9]+$', 1e6, 1e7],
  ['^\\(a+\\)[(]$', 1e6, 1e7],
  ['^/a/[0-9]+/b/[^/]+/c/[a-z]+\\d*$', 1000, 1e7],
  ['^\\d*\\d*\\d*\\d*\\d*x$', 1, 20],
  [`^${'a?'.repeat(30)}${'a'.repeat(30)}$`, -1, 0],
  ['^(?:a|a){40}$', 1, 20],
  ['^.*a.*$', 1000, 10_000],
  ['^.*a.*b.*c.*$', 30, 100],
  ['^(a+)+$', 1, 20],
  ['^(?:(?:a|aa)b?)*$', 1, 20],
])('%s needs no time limit on %d to %d characters', (source, least, most) => {
  expect(safeLength(source)).toBeGreaterThanOrEqual(least);
  expect(safeLength(source)).toBeLessThanOrEqual(most);
});

test('an expression that would never end is stopped, and works again afterwards', () => {
  const expression = compileJavaRegex('(a+)+b', { global: true });
  expect(() => `${'a'.repeat(80)}!`.replace(expression, '')).toThrow(
    'the regular expression "(a+)+b" took over a second',
  );
  expect(`${'a'.repeat(80)}b!ab`.replace(expression, '-')).toBe('-!-');
});

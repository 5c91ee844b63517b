import { MockError } from '../../../../base/errors/mock-error.js';
import { compileJavaRegex, parseJavaReplacement } from '../../../../base/formats/regex/java-regex.js';
import { memo } from '../../memo.js';
import { BOOLEAN, INTEGER, TEXT } from '../values/types.js';
import { computed, type FunctionTable } from './definition.js';

const whole = memo((pattern) => compileJavaRegex(pattern, { whole: true }));
const anywhere = memo((pattern) => compileJavaRegex(pattern, { global: true }));
const replacementParts = memo(parseJavaReplacement);

const FLAGS: Readonly<Record<string, string>> = { i: '(?i)', c: '(?-i)', n: '(?s)', m: '(?m)' };

function withFlags(pattern: string, flags: string): string {
  const inline = [...flags].map((flag) => FLAGS[flag]);
  if (inline.includes(undefined)) throw new MockError(`"${flags}" are not regular expression flags. Use i, c, n or m.`);
  return inline.join('') + pattern;
}

const matches = (text: string, pattern: string): RegExpExecArray[] => [...text.matchAll(anywhere(pattern))];

function expand(replacement: string, match: RegExpExecArray): string {
  const group = (name: number | string): string =>
    (typeof name === 'number' ? match[name] : match.groups?.[name]) ?? '';
  return replacementParts(replacement)
    .map((part) => (typeof part === 'string' ? part : group(part.group)))
    .join('');
}

/** An `occurrence` of 0 is every one. */
function replace(text: string, pattern: string, replacement = '', start = 1, occurrence = 0, flags = ''): string {
  if (start !== 1 || occurrence > 1)
    throw new MockError('REGEXP_REPLACE supports only start 1, and occurrence 0 or 1.');
  let result = '';
  let from = 0;
  for (const match of matches(text, withFlags(pattern, flags)).slice(0, occurrence || undefined)) {
    result += text.slice(from, match.index) + expand(replacement, match);
    from = match.index + match[0].length;
  }
  return result + text.slice(from);
}

const isMatch = (text: string, pattern: string, flags = ''): boolean => whole(withFlags(pattern, flags)).test(text);

export const REGEXP_FUNCTIONS: FunctionTable = {
  'REGEXP_MATCHES REGEXP_LIKE': computed([TEXT, TEXT, TEXT], BOOLEAN, isMatch, 2),
  REGEXP_REPLACE: computed([TEXT, TEXT, TEXT, INTEGER, INTEGER, TEXT], TEXT, replace, 2),
  'REGEXP_SUBSTRING REGEXP_SUBSTR': computed(
    [TEXT, TEXT],
    TEXT,
    (text: string, pattern: string) => matches(text, pattern)[0]?.[0] ?? null,
  ),
  REGEXP_COUNT: computed([TEXT, TEXT], INTEGER, (text: string, pattern: string) => matches(text, pattern).length),
  REGEXP_INSTR: computed([TEXT, TEXT], INTEGER, (text: string, pattern: string) => text.search(anywhere(pattern)) + 1),
};

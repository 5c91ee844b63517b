import { describe, expect, test, vi } from 'vitest';
import { DEFAULT_LIMITS } from '../../../../src/base/errors/limits.js';
import { MockError } from '../../../../src/base/errors/mock-error.js';
import { JsonReader } from '../../../../src/base/formats/json/parse-json.js';
import {
  compileMultiValueMatcher,
  compileValueMatcher,
} from '../../../../src/stubs/matching/value-matchers/value-matcher.js';
import recorded from './recorded.json';

const compile = (pattern, limits = {}) => compileValueMatcher(pattern, { ...DEFAULT_LIMITS, ...limits });

describe('judges a body as WireMock 3.13.2 did', () => {
  test.each(recorded.map((entry) => [JSON.stringify(entry.pattern), entry]))('%s', (_name, entry) => {
    const { pattern, invalid, accepts = [], refuses = [] } = entry;
    if (invalid) return expect(() => compile(pattern)).toThrow(MockError);
    const matcher = compile(pattern);
    const bodies = [...accepts, ...refuses];
    expect(bodies.filter((body) => matcher.matches(Buffer.from(body)))).toEqual(accepts);
    expect(bodies.filter((body) => matcher.distance(Buffer.from(body)) === 0)).toEqual(accepts);
  });
});

test.each([
  [{ matchesXPath: '//id' }, '<m:id xmlns:m="urn:m"/>'],
  [{ matchesXPath: { expression: '//x', absent: true } }, '<a/>'],
  [{ matchesXPath: { expression: '/a/text()', equalTo: 'x<y' } }, '<a><![CDATA[x<y]]></a>'],
  [{ equalToXml: '<a>1</a>' }, '<a><![CDATA[1]]></a>'],
  [{ matchesJsonPath: { expression: '$.a', equalToJson: { b: null } } }, '{"a":{"b":null}}'],
])('%j matches %s, though WireMock refuses it', (pattern, body) => expect(compile(pattern).matches(body)).toBe(true));

test('an empty parameter is present, unlike an empty body', () => {
  expect([compile({ equalTo: '' }).matches(''), compile({ absent: true }).matches('')]).toEqual([true, false]);
});

test('"now" is worked out for each request, truncated before or after its offset', () => {
  const pattern = { equalToDateTime: 'now +3 days', truncateExpected: 'first day of month' };
  const [first, last] = [compile(pattern), compile({ ...pattern, applyTruncationLast: true })];
  vi.setSystemTime('2024-01-30T10:00:00Z');
  expect([first.matches('2024-01-04'), last.matches('2024-02-01')]).toEqual([true, true]);
  vi.useRealTimers();
});

test.each([
  [{ equalTo: 'b' }, ['a', 'b'], true],
  [{ equalTo: 'b' }, undefined, false],
  [{ doesNotContain: 'b' }, undefined, true],
  [{ hasExactly: [{ equalTo: '1' }, { matches: '2.' }] }, ['2b', '1'], true],
  [{ hasExactly: [{ equalTo: '1' }, { matches: '2.' }] }, ['2b', '1', '9'], false],
  [{ includes: [{ equalTo: '1' }] }, ['9', '1'], true],
  [{ includes: [{ equalTo: '1' }] }, undefined, false],
])('%j of the values %j is %s', (pattern, values, expected) => {
  expect(compileMultiValueMatcher(pattern, DEFAULT_LIMITS).matches(values)).toBe(expected);
});

test.each([
  [{ equalTo: 'harbour' }, 'harbor', 'fen'],
  [{ equalToJson: { a: 1, b: 2, c: 3 } }, '{"a":1,"b":2,"c":4}', '{"z":1}'],
  [{ equalToXml: '<a><b>1</b><c>2</c></a>' }, '<a><b>1</b><c>3</c></a>', '<z/>'],
  [{ equalTo: 'x'.repeat(1e6) }, `${'x'.repeat(1e6)}y`, 'y'],
])('a near miss is nearer than a far one (%#)', (pattern, near, far) => {
  const { distance } = compile(pattern);
  expect(distance(near)).toBeGreaterThan(0);
  expect(distance(near)).toBeLessThan(distance(far));
  expect(distance(far)).toBeLessThanOrEqual(1);
});

test.each([
  [{ equalsTo: 'a' }, 'unknown operator "equalsTo". Did you mean "equalTo"?'],
  [{ and: [{ contains: 'a' }, { matches: '(' }] }, 'and: 1: matches: "(" is not a valid regular expression'],
  [{ matchesXPath: '/a[' }, 'matchesXPath: "/a[" is not a valid XPath'],
  [{ after: 'soon' }, 'after: must be a date'],
  [{ after: 'now', truncateActual: 'first day' }, 'after: truncateActual: unknown truncation'],
  [{ equalToJson: ['${json-unit.any-strin}'] }, 'Did you mean "any-string"?'],
  [{ matchesJsonSchema: { $ref: 'other.json' } }, 'A $ref is never fetched'],
])('%j is refused with its key', (pattern, message) => expect(() => compile(pattern)).toThrow(message));

test.each([
  [{ equalToJson: [] }, '[[[]]]'],
  [{ matchesJsonPath: '$.a' }, '[[[]]]'],
  [{ not: { matchesJsonSchema: {} } }, '[[[]]]'],
  [{ equalToXml: '<a/>' }, '<a><a><a/></a></a>'],
  [{ matchesXPath: '/a' }, '<a><a><a/></a></a>'],
])('%j reports a body over the depth limit', (pattern, body) => {
  const matcher = compile(pattern, { maxDepth: 2 });
  expect(() => matcher.matches(body)).toThrow('--max-depth');
  expect(matcher.distance(body)).toBe(1);
});

test('a body is parsed once for all the stubs that look at it', () => {
  const matchers = [{ equalToJson: { a: 2 } }, { matchesJsonPath: '$.b' }, { equalToJson: [] }].map((p) => compile(p));
  const body = Buffer.from('{"once":1}');
  const parse = vi.spyOn(JsonReader.prototype, 'document');
  for (const matcher of matchers) matcher.matches(body);
  expect(parse).toHaveBeenCalledTimes(1);
  parse.mockRestore();
});

test('a large body is read like a small one, and is held to the depth limit', () => {
  const matcher = compile({ matchesJsonPath: '$[0]' });
  const items = '1,'.repeat(50_000);
  expect([matcher.matches(`[${items}1]`), matcher.matches(`[${items}]`)]).toEqual([true, true]);
  expect(() => matcher.matches('['.repeat(100_000))).toThrow('--max-depth');
});

test('text too long for a regular expression is a clear error', () => {
  expect(() => compile({ matches: '(a|b)*' }).matches('a'.repeat(20_000_000))).toThrow('too many to match');
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StubIndex } from '../../../src/stubs/matching/stub-index.js';
import { compileUrlPattern } from '../../../src/stubs/matching/url-pattern.js';

function indexOf(definitions) {
  const index = new StubIndex();
  for (const [order, definition] of definitions.entries()) {
    index.add({ stub: { pattern: { url: compileUrlPattern(definition) } }, priority: 5, order });
  }
  return index;
}

function compileIfValid(definition) {
  try {
    return compileUrlPattern(definition);
  } catch {
    return undefined;
  }
}

test.each([
  ['url', (n) => `/api/x?id=${n}`, '/api/x?id=77'],
  ['urlPath', (n) => `/api/t${n}`, '/api/t77'],
  ['urlPathTemplate', (n) => `/api/{tenant}/t${n}/{id}`, '/api/acme/t77/1'],
  ['urlPathPattern', (n) => `^/api/([^/]+)/t${n}/(a|b).*`, '/api/acme/t77/a1'],
  ['urlPattern', (n) => `/api/t${n}/\\d+\\?.*`, '/api/t77/1?q'],
])('among 1,000 stubs by %s, a request is tried against one', (key, text, url) => {
  const index = indexOf(Array.from({ length: 1000 }, (_, n) => ({ [key]: text(n) })));
  expect(index.candidates(url, url.split('?')[0]).map(({ order }) => order)).toEqual([77]);
});

test('the index never hides a stub that matches', () => {
  const joined = (pieces, maxLength) => fc.array(fc.constantFrom(...pieces), { maxLength }).map((all) => all.join(''));
  const regex = joined(
    [
      '/',
      '/',
      'a',
      'b',
      '1',
      '?',
      '*',
      '+',
      '{0,1}',
      '|',
      '(',
      ')',
      '(a|/)',
      '[^/]+',
      '([^/]+)',
      '\\d+',
      '\\/',
      '.',
      '^',
      '[|(]',
      '\\Q|\\E',
      '\\Q\\E',
      '(?i)',
    ],
    6,
  );
  const template = joined(['/', '/', 'a', 'b', '{x}', '**'], 6);
  const definition = fc.oneof(
    regex.map((text) => ({ urlPathPattern: `/${text}` })),
    template.map((text) => ({ urlPathTemplate: `/${text}` })),
  );
  const spell = (length) =>
    length === 0 ? ['/'] : spell(length - 1).flatMap((path) => [...'/ab1'].map((char) => path + char));
  const paths = [0, 1, 2, 3, 4].flatMap(spell);
  let matched = 0;
  const property = fc.property(definition, (one) => {
    const pattern = compileIfValid(one);
    if (!pattern) return;
    const index = indexOf([one]);
    const matching = paths.filter((path) => pattern.test(path));
    matched += matching.length;
    expect(matching.filter((path) => index.candidates(path, path).length !== 1)).toEqual([]);
  });
  fc.assert(property, { seed: 4, numRuns: 4000 });
  expect(matched).toBeGreaterThan(1000);
});

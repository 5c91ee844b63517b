import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from '../../../src/base/formats/json/parse-json.js';
import { compileJavaRegex } from '../../../src/base/formats/regex/java-regex.js';
import { watchedRegExp } from '../../../src/base/formats/regex/watched-regex.js';
import { withOffload } from '../../../src/base/workers/offload.js';
import { compileTemplate } from '../../../src/stubs/templating/template.js';

/** Several million steps: too slow for the serving thread, and well within the second. */
const SLOW = '(?:(a+)+b|a+)(?<end>!)';
const SLOW_TEXT = `${'a'.repeat(23)}!`;

test('quick work is done within the call', () => {
  expect(withOffload(() => compileJavaRegex('(a+)+b').test('aaaaaaaaaab'))).toBe(true);
});

test('a slow match gets its answer from another thread, with its groups', async () => {
  const expression = compileJavaRegex(SLOW, { global: true });
  const result = withOffload(() => `x${SLOW_TEXT}y`.replace(expression, '[$<end>]'));
  expect(result).toBeInstanceOf(Promise);
  expect(await result).toBe('x[!]y');
});

test('an endless match is an error after its second, and the event loop turns meanwhile', async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 10);
  await expect(withOffload(() => compileJavaRegex('(a+)+b').test('a'.repeat(80)))).rejects.toThrow(
    'took over a second',
  );
  clearInterval(timer);
  expect(turns).toBeGreaterThan(5);
});

test('a step that swallows the throw is undone and run again all the same', async () => {
  const runs = [];
  const step = () => {
    try {
      return compileJavaRegex(SLOW).test(SLOW_TEXT);
    } catch {
      return false;
    }
  };
  const around = async (run) => {
    await null;
    runs.push('begun');
    const result = run();
    runs.push('kept');
    return result;
  };
  expect(await withOffload(step, around)).toBe(true);
  expect(runs).toEqual(['begun', 'begun', 'kept']);
});

test('a step whose text differs in each run still ends', async () => {
  let run = 0;
  expect(await withOffload(() => compileJavaRegex(SLOW).test(`${SLOW_TEXT}${run++}`))).toBe(true);
  expect(run).toBeLessThan(10);
});

test('a watched expression gives what a plain one does', () => {
  const sources = fc.constantFrom('(a|b)*', '(?:(a)|,)+?', '(?<n>,+)+|$', '(?:b*)*(?=a)', '(?:😀|x?)+');
  const texts = fc.string({ unit: fc.constantFrom('a', 'b', ',', '😀'), minLength: 6, maxLength: 12 });
  const uses = (text, make) => [
    text.split(make('u')),
    text.split(make('u'), 2),
    text.replace(make('gu'), "<$&|$1|$'>"),
    text.replace(make('u'), '-'),
    text.match(make('gu')),
    [...text.matchAll(make('dgu'))].map((match) => [[...match], match.index, { ...match.groups }, [...match.indices]]),
  ];
  fc.assert(
    fc.property(sources, texts, (source, text) => {
      const plain = uses(text, (flags) => new RegExp(source, flags));
      expect(uses(text, (flags) => watchedRegExp(source, flags))).toEqual(plain);
    }),
    { seed: 1 },
  );
});

const LOOPS = '{{#each (range 1 700)}}{{#each (range 1 700)}}{{/each}}{{/each}}';

test('a slow template is rendered on another thread, with the same model', async () => {
  const template = compileTemplate(`${LOOPS}{{data.0.n}} {{parameters.p}}`);
  const model = { data: parseJson('[{"n":9007199254740993}]'), parameters: { p: '<' } };
  const result = withOffload(() => template(model, 'xml'));
  expect(result).toBeInstanceOf(Promise);
  expect(await result).toBe('9007199254740993 &lt;');
});

test('what a slow template assigns still reaches the next', async () => {
  const parts = [`${LOOPS}{{val 'x' assign='a'}}`, '{{a}}'].map(compileTemplate);
  const render = () => {
    const variables = new Map();
    return parts.map((part) => part({ variables })).join('');
  };
  expect(await withOffload(render)).toBe('x');
});

test('a runaway template is stopped on another thread', async () => {
  const template = compileTemplate('{{#each (range 1 99999)}}{{#each (range 1 99999)}}{{/each}}{{/each}}');
  await expect(withOffload(() => template({}))).rejects.toThrow('line 1: each: the template loops too often');
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseYaml } from '../../../../src/base/formats/yaml/parse-yaml.js';
import { updateYaml } from '../../../../src/base/formats/yaml/update-yaml.js';

const TEXT = `# The ports.

mappings:
  # by country
  - request: {url: /one} # short
    response: &ok
      status: 200 # fine
      jsonBody: {big: 9007199254740993, zip: '01234', none: null}
      body: |
        SELECT 1 -- one
        FROM t

  # the same
  - request: {url: /two}
    response: *ok
  # nearly the same
  - request: {url: /three}
    response:
      <<: *ok
      status: 201
`;

function edited(change, text = TEXT) {
  const { value } = parseYaml(text);
  change(value);
  const result = updateYaml(text, value);
  expect(parseYaml(result).value).toEqual(value);
  return result;
}

test('a change touches only its own line', () => {
  expect(edited(({ mappings }) => Object.assign(mappings[1].request, { url: '/2' }))).toBe(TEXT.replace('/two', '/2'));
  expect(edited(({ mappings }) => Object.assign(mappings[2].response, { status: 404 }))).toBe(
    TEXT.replace('201', '404'),
  );
});

test('a change under an anchor does not reach its aliases', () => {
  const result = edited(({ mappings }) => Object.assign(mappings[0].response, { status: 500 }));
  expect(result).toContain('status: 500 # fine');
  expect(result).toContain('# nearly the same');
});

test('a removed item takes its own comment with it, and no other', () => {
  const result = edited(({ mappings }) => mappings.shift());
  expect(result).not.toContain('by country');
  expect(result).toMatch(/# The ports.*# the same.*# nearly the same/s);
});

test.each([
  '---\nlist:\n- a: 1\n  b:\n- c: "x"\nn: 1\n',
  'map:\n    deep:\n        a: ~\nn: 1\n',
  '# note\r\na: |\r\n  x\r\n  y\r\nn: 1\r\n',
])('the layout of %j is kept', (text) => {
  expect(edited((value) => Object.assign(value, { n: 2 }), text)).toBe(text.replace('n: 1', 'n: 2'));
});

test('any run of edits gives the value that was asked for', () => {
  const edit = fc.record({
    item: fc.nat(2),
    key: fc.constantFrom('status', 'jsonBody', 'body', 'new'),
    to: fc.constantFrom(undefined, null, 7, '7', '', 'a\nb', { a: ['x\ny'] }, 'drop the item'),
  });
  const apply = (mappings, { item, key, to }) => {
    if (to === 'drop the item') mappings.splice(item, 1);
    else if (to === undefined) delete mappings[item]?.response[key];
    else if (mappings[item]) mappings[item].response[key] = to;
  };
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 4 }), (edits) => {
      edited(({ mappings }) => edits.map((one) => apply(mappings, one)));
    }),
    { seed: 1, numRuns: 200 },
  );
});

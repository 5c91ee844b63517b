import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { MockError } from '../../../src/base/errors/mock-error.js';
import { parseJson } from '../../../src/base/formats/json/parse-json.js';
import { HELPERS } from '../../../src/stubs/templating/builtins/builtins.js';
import { compileTemplate, escapingFor } from '../../../src/stubs/templating/template.js';
import recorded from './recorded.json';

const url =
  '/p/a%20b/c?s=fen&b=owl&b=jay&b=tit&n=5&e=&a+b=1&a-b=2&a.b=3&$top=4&%C3%A9=5&a:b=6&filter%5Bx%5D=7&j=%7B%22a%22:1%7D';
const body = `{"site":"fen","open":true,"nil":null,"price":19.90,"whole":2.0,"exp":1e3,"big":9007199254740993,"empty":[],\
"obj":{},"nums":[1,2,4],"birds":[{"name":"coot","n":4,"tags":["a","b"]},{"name":"rail","n":1,"tags":["a"]},\
{"name":"teal","n":9}],"by":{"first":"Noor"}}`;
const parameters = {
  name: 'N',
  list: ['x', 'y', 'z'],
  d: 1.5,
  nested: { k: 'v' },
  xml: '<a z="9" id="7">\n <b k="1">one &amp; more</b><b k="2"><c>two</c></b></a>',
  ns: '<e:Envelope xmlns:e="urn:e"><e:Body><w:Find xmlns:w="urn:w" id="3"><w:Ring>R51</w:Ring></w:Find></e:Body></e:Envelope>',
};
const request = {
  method: 'POST',
  url,
  baseUrl: 'http://127.0.0.1:8080',
  clientIp: '127.0.0.1',
  body: Buffer.from(body),
  id: () => 'request-1',
  bodyText: () => body,
  pathVariables: () => [],
  query: () => new URL(url, 'http://localhost').searchParams,
  headers: () => Object.entries({ 'Content-Type': 'application/json', 'X-Ring': 'R51' }),
  cookies: () => Object.entries({ a: '1', hide: 'north' }),
  parts: () => [],
};

const render = (source, changes = {}) => compileTemplate(source)({ request: { ...request, ...changes }, parameters });
const withData = (source, json, escaping?) => compileTemplate(source)({ request, data: parseJson(json) }, escaping);

describe('answers as WireMock 3.13.2 did for the same request', () => {
  test.each(recorded)('$template', ({ template, text, fails, softError }) => {
    if (fails) expect(() => render(template)).toThrow(MockError);
    else if (softError) expect(render(template)).toMatch(/^\[ERROR: .*\]$/);
    else expect(render(template)).toBe(text);
  });
});

describe('where WireMock fails or garbles, the answer is what the author meant', () => {
  test.each([
    ['{"a":{{size "abc"}}}', '{"a":3}'],
    ['{"a":{{{size "abc"}}}}', '{"a":3}'],
    ['{{val 9007199254740993}}', '9007199254740993'],
    ["[{{lookup request.query 'no'}}]", '[]'],
    ["{{jsonPath request.query.j '$.a'}}", '1'],
    ["{{xPath parameters.ns '//Ring/text()'}} {{xPath parameters.xml '/no' default='d'}}", 'R51 d'],
    ["{{date (parseDate '2020-01-31')}}", '2020-01-31T00:00:00Z'],
    ["{{date (parseDate '2020-07-31T15:04:05Z') timezone='Australia/Sydney' format='d HH z X'}}", '1 01 AEST +10'],
    ["{{gt request.query.n 1}} {{gt (parseDate '2021-01-01') (parseDate '2020-01-01')}}", 'true true'],
    ["{{numberFormat request.query.n '0.00'}} {{rjust 0 size=3 pad='0'}}", '5.00 000'],
    ["{{#contains 'abc' 'x'}}a{{else}}b{{/contains}}", 'b'],
    ["{{arrayJoin ',' (array) prefix='[' suffix=']'}}", '[]'],
  ])('%s', (template, text) => expect(render(template)).toBe(text));
});

describe('the model', () => {
  test('has path variables, parts and the address', () => {
    const changes = {
      pathVariables: () => [['site', 'fen']],
      parts: () => [{ name: 'note', headers: [['Content-Type', 'image/png']], body: Buffer.from('hi') }],
    };
    const source =
      '{{request.path.site}} {{request.multipart}} {{#with request.parts.note}}{{body}} {{bodyAsBase64}} {{binary}} ' +
      '{{headers.content-type}}{{/with}} {{request.host}} {{request.port}} {{request.id}}';
    expect(render(source, changes)).toBe('fen true hi aGk= true image/png 127.0.0.1 8080 request-1');
  });

  test('takes a body of no type for binary, and leaves the path encoded under a path template', () => {
    const changes = { headers: () => [], pathVariables: () => [['x', 'a%20b']] };
    expect(render('{{request.binary}} {{request.path}}', changes)).toBe('true /p/a%20b/c');
  });

  test('reads only what the template asks for, once', () => {
    const [bodyText, query] = [vi.fn(), vi.fn(request.query)];
    render('{{request.query.s}}{{request.query.n}}', { bodyText, query });
    expect([bodyText.mock.calls.length, query.mock.calls.length]).toEqual([0, 1]);
  });

  test('gives a webhook the original request', () => {
    expect(compileTemplate('{{originalRequest.method}}')({ originalRequest: request })).toBe('POST');
  });

  test('has the present and chance', () => {
    expect(
      render("{{now}} {{now timezone='Asia/Kolkata' format='XXX'}} {{randomValue length=8 type='NUMERIC'}}"),
    ).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ \+05:30 \d{8}$/);
    expect(new Set(render('{{#each (range 1 200)}}{{randomInt lower=3 upper=5}}{{/each}}'))).toEqual(new Set('34'));
  });
});

describe('rows', () => {
  const row = JSON.stringify({ name: `<A & "B">\n` });

  test.each([
    ['application/soap+xml; charset=utf-8', '&lt;A &amp; &quot;B&quot;&gt;\n'],
    ['text/html', '&lt;A &amp; &quot;B&quot;&gt;\n'],
    ['application/problem+JSON', '<A & \\"B\\">\\n'],
    ['text/plain; note=xml', '<A & "B">\n'],
    [undefined, '<A & "B">\n'],
  ])('are escaped for %s in two braces, and never in three', (type, escaped) => {
    expect(withData('{{data.name}}|{{{data.name}}}', row, escapingFor(type))).toBe(`${escaped}|<A & "B">\n`);
  });

  test('are escaped once through blocks, variables and helpers', () => {
    const source = "{{#assign 'x'}}<b>{{data}}</b>{{/assign}}{{x}}{{#trim}} {{data}} {{/trim}}{{upper data}}";
    expect(withData(source, '"a&"', 'xml')).toBe('<b>a&amp;</b>a&amp;A&amp;');
  });

  test('keep their numbers, and print as JSON', () => {
    const json = '[{"id":9007199254740993,"price":19.90}]';
    expect(withData("{{{data}}} {{data.0.id}} {{jsonPath data '$[0].price'}}", json)).toBe(
      `${json} 9007199254740993 19.90`,
    );
  });

  test('may have columns named like helpers, and dates that need no parsing', () => {
    const source = "{{#each data}}[{{date}}|{{size}}|{{date this.date format='d MMM'}}]{{/each}}";
    expect(withData(source, '[{"date":"2024-01-31","size":"L"},{}]')).toBe('[2024-01-31|L|31 Jan][||]');
  });

  test("do not show a parent's value for a null", () => {
    const json = '{"name":"outer","lines":[{"name":null}]}';
    expect(withData('{{#with data}}{{#each lines}}[{{name}}]{{/each}}{{/with}}', json)).toBe('[]');
  });
});

describe('faults', () => {
  test('unknown helpers are listed, and fail only when reached', () => {
    const template = compileTemplate("{{#if false}}{{jwt (uper 'a')}}{{/if}}{{plain}}");
    expect([template.unknownHelpers.toSorted(), template({})]).toEqual([['jwt', 'uper'], '']);
    expect(() => render("a\n{{uper 'a'}}")).toThrow('line 2: uper: there is no such helper. Did you mean "upper"?');
  });

  test.each([
    ['a\n{{#if x}}b{{/each}}', 'line 2: {{#if}} is closed by {{/each}}'],
    ['{{#if x}}', 'it ends before a tag or block is closed'],
    ['\n\n{{a = }}', 'line 3: cannot read the tag'],
    [`{{a ${'"\\" '.repeat(200)}`, 'not a valid template'],
  ])('bad syntax names its line: %j', (source, message) => expect(() => compileTemplate(source)).toThrow(message));

  test('any source ends in text or in our own error', () => {
    const pieces = ['{{', '}}', '{{#', '{{/', '{', '}', 'each ', 'if ', 'else', 'math ', 'request', '.', '0', '(', ')'];
    const piece = fc.constantFrom(...pieces, ' ', "'", '"', '[', ']', '~', '@', '../', '>', '=', '\\', '1.50', '@[.]');
    const renders = (parts) => {
      try {
        return typeof render(parts.join('')) === 'string';
      } catch (error) {
        return error instanceof MockError;
      }
    };
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 6 }), (parts) => renders(parts) && renders(['{{', ...parts, '}}'])),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe('guards', () => {
  test('no name reaches a prototype', () => {
    const source =
      "{{constructor}}{{request.__proto__}}{{parameters.list.map}}{{lookup parameters 'constructor'}}" +
      "{{request.url.constructor}}{{request.query.toString}}{{jsonPath request.body '$.constructor'}}";
    expect(render(source)).toBe('');
    expect(render(`{{jsonMerge '{}' '{"__proto__":{"polluted":1} }'}}`)).toBe('{"__proto__":{"polluted":1}}');
    expect({}).not.toHaveProperty('polluted');
  });

  test('a value is never rendered again', () => {
    const source = "{{request.body}}{{#assign 'x'}}{{request.body}}{{/assign}}{{x}}";
    expect(render(source, { bodyText: () => '{{now}}' })).toBe('{{now}}{{now}}');
  });

  test('only variables that start with wiremock can be read', () => {
    vi.stubEnv('WIREMOCK_STAGE', 'test');
    vi.stubEnv('OTHER_STAGE', 'hidden');
    expect(render("{{systemValue key='WIREMOCK_STAGE'}} {{systemValue key='OTHER_STAGE'}}")).toMatch(
      /^test \[ERROR: .*not permitted/,
    );
    vi.unstubAllEnvs();
  });

  test.each([
    ['{{range 1 2000000000}}', 'more than 1000000 numbers'],
    ['{{randomValue length=2000000000}}', 'writes too much'],
    ["{{rjust 'a' size=500000000}}", 'writes too much'],
    ['{{#each (range 1 99999)}}{{#each (range 1 99999)}}{{/each}}{{/each}}', 'loops too often'],
    ["{{val 'x' assign='a'}}{{#each (range 1 99)}}{{#assign 'a'}}{{a}}{{a}}{{/assign}}{{/each}}", 'writes too much'],
    ['{{#*inline "p"}}{{> p}}{{/inline}}{{> p}}', 'never stops including itself'],
  ])('%s is stopped', (source, message) => expect(() => render(source)).toThrow(message));

  test('a body over the depth limit names the flag', () => {
    const model = { request: { ...request, bodyText: () => '[[[1]]]' }, maxDepth: 2 };
    expect(() => compileTemplate("{{jsonPath request.body '$[0]'}}")(model)).toThrow(
      expect.objectContaining({ status: 400, message: expect.stringContaining('--max-depth') }),
    );
  });
});

test('the docs name every helper', () => {
  const page = fs.readFileSync(new URL('../../../docs/reference/templating.md', import.meta.url), 'utf8');
  expect([...HELPERS.keys()].filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

describe('takes the names and characters that WireMock 3.13.2 takes', () => {
  const odd = { undefined: 'u', 'a@b': 'v', '@a': 'w', o: { 'x@': { undefined: 'z' } } };
  test.each([
    ['{{parameters.undefined}} {{parameters/undefined}} {{parameters.a@b}} {{parameters.@a}}', 'u u v w'],
    ['{{parameters.o.x@.undefined}}', 'z'],
    ['{{#with parameters}}{{upper undefined}}{{{this.a@b}}}{{#if a@b}}y{{/if}}{{#a@b}}s{{/a@b}}{{/with}}', 'Uvys'],
    ['{{#each (array 7) as |a@b|}}{{a@b}}{{@index}}{{../parameters.a@b}}{{@root.parameters.a@b}}{{/each}}', '70vv'],
    ["a\0b{{upper 'c\0d@e undefined'}}\0", 'a\0bC\0D@E UNDEFINED\0'],
  ])('%j', (source, text) => expect(compileTemplate(source)({ parameters: odd })).toBe(text));
});

test('permittedSystemKeys replaces the default, and each must match a whole key in any case', () => {
  vi.stubEnv('SHOP_NAME', 'fen');
  vi.stubEnv('WIREMOCK_NAME', 'hide');
  const read = (key, permittedSystemKeys?) => compileTemplate(`{{systemValue key='${key}'}}`)({ permittedSystemKeys });
  expect([read('SHOP_NAME', ['x', 'shop_.*']), read('WIREMOCK_NAME'), read('toString', ['.*'])]).toEqual([
    'fen',
    'hide',
    '',
  ]);
  for (const refused of [read('SHOP_NAME'), read('SHOP_NAME', ['shop']), read('WIREMOCK_NAME', ['shop_.*'])])
    expect(refused).toMatch(/^\[ERROR: .*--permitted-system-keys/);
  vi.unstubAllEnvs();
});

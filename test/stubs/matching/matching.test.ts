import { describe, expect, test } from 'vitest';
import { serveStubs, stub } from '../../support/server.js';

const form = { 'Content-Type': 'application/x-www-form-urlencoded' };
const basic = (text, scheme = 'Basic') => ({
  headers: { Authorization: `${scheme} ${Buffer.from(text).toString('base64')}` },
});
const multipart = (...parts) => ({
  headers: { 'Content-Type': 'multipart/form-data; boundary="cut"' },
  body: `preamble\r\n${parts.map(([disposition, body]) => `--cut\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${body}\r\n`).join('')}--cut--\r\n`,
});

/** A request pattern, then requests that it takes, then requests that it refuses. */
const CASES = {
  'url is the path and query as sent': [{ url: '/a?x=1&y=2' }, ['/a?x=1&y=2'], ['/a?y=2&x=1', '/a']],
  'an empty query is no query': [{ url: '/a' }, ['/a?'], ['/a??', '/a?x']],
  'urlPath is exact and encoded': [{ urlPath: '/a%20b' }, ['/a%20b?q=1'], ['/a%20b/', '/A%20b', '//a%20b', '/a+b']],
  'a stray percent sign is a character': [
    { urlPath: '/100%', queryParameters: { q: { equalTo: '5%' } } },
    ['/100%?q=5%'],
    ['/100%25?q=5%'],
  ],
  'urlPattern covers the query': [{ urlPattern: '/a/\\d+\\?s=(x|y)' }, ['/a/1?s=y'], ['/a/1', '/a/1?s=y&z']],
  'urlPathPattern is a Java expression for the whole path': [
    { urlPathPattern: '(?i)/a/\\p{Alpha}++|/b' },
    ['/A/xy?q', '/b'],
    ['/a/1', '/bc'],
  ],
  'a template variable is one segment, or part of one': [
    { urlPathTemplate: '/a/{x}/{y}.json' },
    ['/a/1/b.c.json?q'],
    ['/a//b.json', '/a/1/2/b.json', '/a/1/bxjson'],
  ],
  'a template may have a wildcard': [{ urlPathTemplate: '/a/**/z' }, ['/a/b/c/z'], ['/a/z']],
  'path parameters are compared encoded': [
    { urlPathTemplate: '/a/{x}', pathParameters: { x: { equalTo: 'b%20c' } } },
    ['/a/b%20c'],
    ['/a/b'],
  ],
  'any method can be stubbed': [{ method: 'PROPFIND' }, [['/', { method: 'PROPFIND' }]], ['/']],
  'GET does not cover HEAD': [{ method: 'GET' }, ['/'], [['/', { method: 'HEAD' }]]],
  'GET_OR_HEAD covers both': [{ method: 'GET_OR_HEAD' }, ['/', ['/', { method: 'HEAD' }]], [['/', { method: 'PUT' }]]],
  'query values are decoded': [
    { queryParameters: { 'f[a]': { equalTo: 'é b' } } },
    ['/?f%5Ba%5D=x&f[a]=%C3%A9+b'],
    ['/?F[a]=%C3%A9+b'],
  ],
  "a time's offset keeps its plus sign": [
    { queryParameters: { t: { equalTo: '2020-01-01T10:00:00+01:00' } } },
    ['/?t=2020-01-01T10:00:00+01:00'],
    ['/'],
  ],
  'a name with no value is present': [{ queryParameters: { a: { absent: true } } }, ['/?b'], ['/?a']],
  'a repeated header has several values': [
    { headers: { 'X-A': { hasExactly: [{ equalTo: '1' }, { equalTo: '2' }] } } },
    [['/', { headers: { 'x-a': ['2', '1'] } }]],
    [['/', { headers: { 'X-A': '1, 2' } }]],
  ],
  'cookies lose their quotes': [
    { cookies: { a: { equalTo: 'x y' } } },
    [['/', { headers: { Cookie: 'b=1; a="x y"' } }]],
    [['/', { headers: { Cookie: 'a=x%20y' } }]],
  ],
  'form fields need the form type': [
    { formParameters: { n: { equalTo: 'a & b' } } },
    [['/', { headers: form, body: 'n=a+%26+b' }]],
    [['/', { body: 'n=a+%26+b' }]],
  ],
  'basic authentication': [
    { basicAuthCredentials: { username: 'u', password: 'p:q' } },
    [
      ['/', basic('u:p:q')],
      ['/', basic('u:p:q', 'basic')],
    ],
    [['/', basic('u:p')], '/'],
  ],
  'basic authentication under its older key': [
    { basicAuth: { username: 'u', password: 'p' } },
    [['/', basic('u:p')]],
    [['/', basic('u:q')], '/'],
  ],
  'host, port and scheme': [
    { host: { equalTo: 'shop.test' }, port: 81, scheme: 'http' },
    [['/', { headers: { Host: 'shop.test:81' } }]],
    [['/', { headers: { Host: 'shop.test' } }], '/'],
  ],
  'the client address': [{ clientIp: { matches: '127.*|::1' } }, ['/'], []],
  'a GET may have a body': [
    { bodyPatterns: [{ equalToJson: { a: 1 } }] },
    [['/', { method: 'GET', body: '{ "a": 1 }' }]],
    ['/'],
  ],
  'a body of no bytes is absent': [
    { bodyPatterns: [{ matches: '.*' }] },
    [['/', { body: 'x' }]],
    [['/', { body: '' }]],
  ],
  'a body is read in its charset': [
    { bodyPatterns: [{ equalTo: 'é' }] },
    [['/', { headers: { 'Content-Type': 'text/plain; charset=ISO-8859-1' }, body: Buffer.from([0xe9]) }]],
    [['/', { body: Buffer.from([0xe9]) }]],
  ],
  'binary bodies': [
    { bodyPatterns: [{ binaryEqualTo: '/wA=' }] },
    [['/', { body: Buffer.from([255, 0]) }]],
    [['/', { body: Buffer.from([254, 0]) }]],
  ],
  'one part must meet all of a multipart pattern': [
    { multipartPatterns: [{ fileName: 'm.txt', bodyPatterns: [{ equalTo: 'a\r\n\r\nb' }] }] },
    [['/', multipart(['name=n', 'x'], ['name="f"; filename="m.txt"', 'a\r\n\r\nb'])]],
    [['/', multipart(['name=n', 'a\r\n\r\nb'], ['name="f"; filename="m.txt"', 'x'])], '/'],
  ],
  'or every part': [
    { multipartPatterns: [{ matchingType: 'ALL', headers: { 'content-disposition': { contains: 'name=a' } } }] },
    [['/', multipart(['name=a1', ''], ['name=a2', 'x'])]],
    [['/', multipart(['name=a1', ''], ['name=b', 'x'])]],
  ],
  'a whole URL, as sent to a proxy': [{ url: '/a?b' }, ['http://shop.test/a?b'], ['http://shop.test/']],
};

describe('request patterns', () => {
  test.each(Object.entries(CASES))('%s', async (_name, [request, taken, refused]) => {
    const server = await serveStubs([{ request, response: { status: 201 } }]);
    const statuses = (requests) => Promise.all(requests.map((one) => server.status(...[one].flat())));
    expect(await statuses(taken)).toEqual(taken.map(() => 201));
    expect(await statuses(refused)).toEqual(refused.map(() => 404));
  });
});

test('the lowest priority number wins, then the newest, whatever the form of the URL', async () => {
  const server = await serveStubs([
    { request: { urlPathPattern: '/a.*' }, response: { body: 'pattern' }, priority: 2 },
    stub('/a', 'fixed', { priority: 3 }),
    stub('/b', 'earlier'),
    { request: { urlPathTemplate: '/{x}' }, response: { body: 'later' } },
    stub('/b', 'low', { priority: 6 }),
  ]);
  expect([await server.text('/a'), await server.text('/b')]).toEqual(['pattern', 'later']);
  await server.admin('POST', '/mappings', { request: { url: '/b' }, response: { body: 'added' } });
  expect(await server.text('/b')).toBe('added');
});

describe('scenarios', () => {
  const kettle = [
    stub('/kettle', 'cold', { scenarioName: 'k', requiredScenarioState: 'Started' }),
    stub('/on', 'on', { scenarioName: 'k', newScenarioState: 'hot' }),
    stub('/kettle', 'hot', { scenarioName: 'k', requiredScenarioState: 'hot' }),
  ];

  test('move on with requests, and can be set and reset', async () => {
    const server = await serveStubs(kettle);
    expect([await server.text('/kettle'), await server.text('/on'), await server.text('/kettle')]).toEqual([
      'cold',
      'on',
      'hot',
    ]);
    expect((await server.admin('GET', '/scenarios')).json.scenarios).toMatchObject([
      { name: 'k', state: 'hot', possibleStates: ['Started', 'hot'] },
    ]);
    await server.admin('POST', '/scenarios/reset');
    expect(await server.text('/kettle')).toBe('cold');
    await server.admin('PUT', '/scenarios/k/state', { state: 'hot' });
    expect(await server.text('/kettle')).toBe('hot');
    expect((await server.admin('PUT', '/scenarios/k/state', { state: 'hoot' })).json.error).toBe(
      'Scenario "k" has no state "hoot". Did you mean "hot"?',
    );
    expect((await server.admin('PUT', '/scenarios/other/state')).status).toBe(404);
  });

  test('keep their state when their file is edited', async () => {
    const server = await serveStubs(kettle);
    await server.text('/on');
    server.write({ 'mappings/stubs.json': { mappings: kettle.map((one) => ({ ...one, name: 'edited' })) } });
    await server.reload();
    expect(await server.text('/kettle')).toBe('hot');
  });
});

describe('an unmatched request', () => {
  test('gets the closest stub and each difference', async () => {
    const request = { method: 'POST', urlPath: '/orders', headers: { 'X-Key': { equalTo: 'k' } } };
    const server = await serveStubs([stub('/customers'), { name: 'order', request, response: {} }]);
    expect(await server.text('/order', { body: 'x' })).toBe(
      [
        'Request was not matched: POST /order',
        '',
        'Closest stub: mappings/stubs.json: POST /orders (order)',
        '  urlPath does not match',
        '    stub:    /orders',
        '    request: /order',
        '  header X-Key does not match',
        '    stub:    equalTo "k"',
        '    request: (absent)\n',
      ].join('\n'),
    );
  });

  test("is told when only the scenario's state was wrong", async () => {
    const server = await serveStubs([stub('/a', '', { scenarioName: 's', requiredScenarioState: 'later' })]);
    expect(await server.text('/a')).toContain(
      'state of scenario s does not match\n    stub:    later\n    request: Started',
    );
  });
});

import { describe, expect, it } from 'vitest';
import { openFolder } from '../../support/data.js';

describe('sources', () => {
  const request = {
    path: { a: 'path' },
    query: 'a=query&b=query',
    form: 'b=form&c=form',
    headers: { 'x-a': 'header' },
    cookies: { a: 'cookie' },
  };

  it('are path, then query, then form, and each can be named', async () => {
    const { value } = await openFolder();
    expect(await value("SELECT '${a} ${b} ${c} ${X-A}'", request)).toBe('path query form ');
    const named =
      "SELECT '${request.query.a} ${request.form.b} ${request.headers.X-A} ${request.cookies.a} ${request.path.a}'";
    expect(await value(named, request)).toBe('query form header cookie path');
  });

  it('keep the types of a JSON body', async () => {
    const { get } = await openFolder();
    const body = { n: '5', m: 5, on: false, 'a b': [{ x: 1 }, { x: 2, y: '}' }] };
    const query =
      "SELECT @{$.n} AS n, @[$.m] AS m, @{$.on} AS b, @[$['a b'][?(@.y == '}')].x] AS x, '<@{$.none}>' AS e";
    expect(await get(query, { body })).toEqual([{ n: '5', m: 5, b: false, x: 2, e: '<>' }]);
  });

  it('read XML whatever its namespaces', async () => {
    const { column } = await openFolder();
    const body = '<s:E xmlns:s="urn:s" xmlns="urn:d"><ids><id>3</id><id>1</id></ids></s:E>';
    expect(await column('SELECT name FROM people WHERE id IN (@{//ids/id})', { body })).toEqual(['Ada', 'Zoë']);
  });

  it.each([
    ['@{$.a}', '{"a": ', /^400 .*the request body: .*JSON/],
    ['@{/a}', '<a>', /^400 .*the request body: .*XML/],
    ['@{$.a}', '['.repeat(300), /^400 .*--max-depth/],
  ])('refuse a body that %s cannot read', async (placeholder, body, message) => {
    const { value } = await openFolder();
    expect(await value(`SELECT ${placeholder}`, { body })).toMatch(message);
  });
});

describe('custom parameters', () => {
  const show = { action: 'concatenate', sourceParam: 'p', prefix: '[', separator: '|', suffix: ']' };
  const run = async (p, request) => {
    const { get } = await openFolder();
    return get({ query: "SELECT '${out}'", resultType: 'value', customParameters: { p, out: show } }, request);
  };

  it.each([
    [{ action: 'split', sourceParam: 'in', regexp: '([;,])' }, { query: { in: ';a,,b;;' } }, '[|a||b]'],
    [{ action: 'split', sourceParam: 'in', regexp: '' }, 'in=abc', '[a|b|c]'],
    [{ action: 'split', sourceParam: 'in', regexp: ',' }, '', '[]'],
    [{ action: 'split', sourceParam: '@{$.in}', regexp: ',' }, { body: { in: 'a,b' } }, '[a|b]'],
    [
      { action: 'replace', sourceParam: 'in', regexp: '(?i)(a)(x)?', replacement: '<$1$2\\$>' },
      'in=bAna',
      '[b<A$>n<a$>]',
    ],
    [{ action: 'replace', sourceParam: 'in', regexp: "'", replacement: "''" }, "in=it's", "[it's]"],
    [{ action: 'replace', sourceParam: 'in', regexp: '(?>a+)(b)', replacement: '$1' }, 'in=aabc', '[bc]'],
    [{ action: 'escapeSql', sourceParam: 'in' }, "in=a'b&in=c", "[a'b|c]"],
    [{ action: 'concatenate', sourceParam: '@{$..id}', separator: '+' }, { body: [{ id: 1 }, { id: 2 }] }, '[1+2]'],
    [{ action: 'concatenate', sourceParam: '@{$.none}', prefix: 'a' }, { body: {} }, '[a]'],
    [
      { action: 'fromQuery', query: 'SELECT id, active, balance FROM people WHERE id = ${id}' },
      'id=3',
      '[3|true|null]',
    ],
    [{ action: 'fromQuery', query: ['SELECT name', 'FROM pets'] }, '', '[Rex|Tom|Pip]'],
    [{ action: 'fromQuery', query: 'SELECT 1 WHERE 0' }, 'p=outer', '[outer]'],
  ])('%j', async (p, request, expected) => {
    expect(await run(p, request)).toBe(expected);
  });

  it.each([
    [
      { action: 'fromQuery', query: 'SELECT * FROM pets' },
      'customParameters.p.query: the query gave 3 rows of 3 columns',
    ],
    [{ action: 'splt', sourceParam: 'in' }, 'customParameters.p.action: unknown value "splt". Did you mean "split"?'],
    [{ action: 'split', sourceParam: 'in' }, 'customParameters.p: "regexp" is missing.'],
    [{ action: 'split', sourceParam: 'in', regexp: '(' }, 'customParameters.p: '],
    [{ action: 'replace', sourceParam: 'in', regexp: 'a', replacement: '$3' }, 'names group 3'],
  ])('%j is an error with its place', async (p, message) => {
    expect(await run(p, 'in=a')).toContain(message);
  });

  it('refuse more pieces than a query could take', async () => {
    const body = { list: Array(30_001).fill(1), text: '1,'.repeat(30_001) };
    expect(await run({ action: 'split', sourceParam: '@{$.text}', regexp: ',' }, { body })).toMatch(
      /^400 .*30,000 values/,
    );
    expect(await run({ action: 'escapeSql', sourceParam: '@{$.list}' }, { body })).toMatch(/^400 .*30,000 values/);
  });

  it('make the author’s text SQL and leave the request’s as data', async () => {
    const { endpoint, get } = await openFolder();
    const filter = { action: 'replace', sourceParam: 'name', regexp: '^(.+)$', replacement: "AND name = '$1'" };
    const list = endpoint({
      query: 'SELECT id FROM people WHERE id > 0 ${filter}',
      resultType: 'array',
      customParameters: { filter },
    });
    expect(await get(list, "name=O'Neil")).toEqual([2]);
    expect(await get(list, "name=x' OR ''='")).toEqual([]);
    expect(await get(list, 'name=')).toEqual([1, 2, 3]);
    expect(await get(list)).toEqual([1, 2, 3]);
  });

  it('have the author’s quotes escaped once by $[…]', async () => {
    const { get } = await openFolder();
    const a = { action: 'concatenate', sourceParam: 'in', prefix: "it's " };
    const customParameters = { a, b: { action: 'escapeSql', sourceParam: 'a' } };
    expect(await get({ query: "SELECT '$[a], $[b], ${b}'", resultType: 'value', customParameters }, 'in=x')).toBe(
      "it's x, it's x, it's x",
    );
  });
});

describe('preparing a mapping', () => {
  const errorsOf = async (keys) =>
    (await openFolder())
      .endpoint(keys)
      .prepare()
      .map(({ message }) => message);

  it('finds faults in every query, also in branches and filters that no request has reached', async () => {
    const errors = await errorsOf({
      customParameters: { p: { action: 'fromQuery', query: 'SELECT a' } },
      conditionQuery: 'SELECT b',
      conditions: { x: { query: "SELECT id FROM people WHERE '${z}' = '' OR c = '${z}'" } },
      subqueries: { s: { query: 'SELECT d FROM people ORDER BY ${sort} ${dir} LIMIT ${n}' } },
    });
    expect(errors.map((message) => /m.json: (\S+): no column "(.)"/.exec(message)?.slice(1))).toEqual([
      ['customParameters.p.query', 'a'],
      ['conditionQuery', 'b'],
      ['conditions.x.query', 'c'],
      ['subqueries.s.query', 'd'],
    ]);
  });

  it.each([
    { query: 'SELECT * FROM ${t} WHERE ownerId = ${id}' },
    { query: 'SELECT "${c}" FROM people p JOIN pets ON ownerId = p.id ORDER BY ${s} ${d} LIMIT ${n} OFFSET ${m:-0}' },
    {
      query: 'SELECT id FROM people WHERE id IN ${l}',
      customParameters: { l: { action: 'concatenate', sourceParam: 'id' } },
    },
    { query: '${sql}', rawParameters: ['sql'] },
    { query: 'DELETE FROM people WHERE id = @{$.id}' },
  ])('finds none in %j, and changes no row', async (keys) => {
    const { endpoint, value } = await openFolder();
    expect(endpoint(keys).prepare()).toEqual([]);
    expect(await value('SELECT count(*) FROM people')).toBe(3);
  });

  it('warns of unknown keys and result types, with the nearest', async () => {
    const { endpoint } = await openFolder();
    expect(endpoint({ subQueries: {}, resultType: 'Object' }).problems).toEqual([
      { severity: 'warning', message: 'mappings/m.json: unknown key "subQueries". Did you mean "subqueries"?' },
      { severity: 'warning', message: 'mappings/m.json: resultType: unknown value "Object". Did you mean "object"?' },
    ]);
  });

  it('lists the inputs that only a request can fill', async () => {
    const { endpoint } = await openFolder();
    const keys = {
      customParameters: { l: { action: 'split', sourceParam: 'ids', regexp: ',' } },
      query: 'SELECT id FROM people WHERE id IN (${l}) AND name = @{$.name}',
      subqueries: { s: { query: 'SELECT ${id}, ${request.headers.X-A}' } },
    };
    expect(endpoint(keys).inputs()).toEqual(['ids', '@{$.name}', 'request.headers.X-A']);
  });
});

it('gives the request’s own address, also in a child process, and lists it as no input', async () => {
  const { endpoint, value } = await openFolder();
  const sql = "SELECT '${request.baseUrl}${request.url}'";
  expect(await value(sql, 'a=1')).toBe('http://mock.test/?a=1');
  expect(await value(`${sql} WHERE length(zeroblob(1000 + 1))`, 'a=2')).toBe('http://mock.test/?a=2');
  expect(endpoint(sql).inputs()).toEqual([]);
});

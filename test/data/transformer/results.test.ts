import { describe, expect, it } from 'vitest';
import { openFolder, PEOPLE } from '../../support/data.js';

const NONE = 'SELECT id FROM people WHERE id = 0';

describe('result types', () => {
  it.each([
    [undefined, [{ balance: 10.5 }, { balance: 0.25 }], []],
    ['Object', [{ balance: 10.5 }, { balance: 0.25 }], []],
    ['object', { balance: 10.5 }, {}],
    ['array', [10.5, 0.25, null], []],
    ['value', 10.5, null],
  ])('%s with rows and without', async (resultType, some, none) => {
    const { get } = await openFolder();
    expect(await get({ query: ['SELECT balance', 'FROM people'], resultType })).toEqual(some);
    expect(await get({ query: NONE, resultType })).toEqual(none);
  });

  it('writes each column as its type', async () => {
    const { get } = await openFolder({
      'db/t.csv': 'on,day,tags,text\nTRUE,2024-01-31,"[""a""]","say ""hi""\n"',
      'WireMockCsv.json.conf': { tables: { t: { columns: { tags: 'json' } } } },
    });
    expect(await get('SELECT * FROM t')).toEqual([{ on: true, day: '2024-01-31', tags: ['a'], text: 'say "hi"\n' }]);
  });

  it('stays JSON when a UNION mixes types', async () => {
    const { column } = await openFolder();
    expect(
      await column("SELECT active FROM people WHERE id = 2 UNION ALL SELECT 'n/a' UNION ALL SELECT 1e999"),
    ).toEqual([false, 'n/a', null]);
  });
});

describe('objects', () => {
  it('nest at __, and keep the enclosing object of a null', async () => {
    const { get } = await openFolder();
    expect(await get('SELECT 1 AS a__b__c, 2 AS d, 3 AS a__e, NULL AS f__g')).toEqual([
      { a: { b: { c: 1 }, e: 3 }, d: 2, f: {} },
    ]);
  });

  it('have null fields with includeNulls, in subqueries too unless they say otherwise', async () => {
    const { get } = await openFolder();
    const query = 'SELECT 1 AS a, NULL AS b';
    const subqueries = {
      on: { query },
      off: { query, includeNulls: false },
      none: { query: NONE, resultType: 'value' },
    };
    expect(await get({ query, includeNulls: true, subqueries })).toEqual([
      { a: 1, b: null, on: [{ a: 1, b: null }], off: [{ a: 1 }], none: null },
    ]);
  });

  it('refuse two values for one field, though a null does not count', async () => {
    const { get } = await openFolder();
    expect(await get('SELECT NULL AS a, 2 AS a')).toEqual([{ a: 2 }]);
    expect(await get('SELECT 1 AS a, 2 AS a')).toMatch(/^500 .*query: the field "a" gets two values/);
    expect(await get('SELECT 1 AS a, 2 AS a__b')).toMatch(/^500 .*"a" is both a value and an object/);
  });

  it('take any field name as text', async () => {
    const { answer } = await openFolder();
    expect((await answer('SELECT 1 AS constructor__prototype__x, 2 AS "q""uote"')).body).toBe(
      '[{"constructor":{"prototype":{"x":1}},"q\\"uote":2}]',
    );
  });

  it('rename and prefix plain columns of a table, and are then masked', async () => {
    const { get } = await openFolder();
    expect(
      await get({
        query:
          'SELECT p.*, o.id, o.name AS who, o.id + 1 AS next, (SELECT zip FROM people) AS zip FROM pets p JOIN people o ON o.id = ownerId',
        resultType: 'object',
        aliases: { PEOPLE: { prefix: 'owner', columns: { who: 'called' } }, p: { prefix: 'ignored' } },
        mask: ['ownerId', 'owner__id'],
      }),
    ).toEqual({ id: 10, name: 'Rex', owner: { called: 'Ada' }, next: 2, zip: '01234' });
  });
});

describe('subqueries', () => {
  it('see the nearest row, then further ones, then the request', async () => {
    const { get } = await openFolder();
    const tag = { query: "SELECT '${id}/${zip}/${balance}/${lang}/${request.query.id}'", resultType: 'value' };
    const pets = { query: 'SELECT id FROM pets WHERE ownerId = ${id}', subqueries: { tag } };
    expect(
      await get({ query: 'SELECT * FROM people WHERE id = ${id}', subqueries: { pets } }, 'id=3&lang=en&balance=9'),
    ).toMatchObject([{ pets: [{ id: 12, tag: '12/00042//en/3' }] }]);
  });

  it('as an array give their results without the null ones', async () => {
    const { get } = await openFolder();
    const parts = [{ query: NONE, resultType: 'value' }, { query: NONE }, { query: 'SELECT 1', resultType: 'value' }];
    expect(await get({ resultType: 'object', subqueries: { x__parts: parts } })).toEqual({ x: { parts: [[], 1] } });
  });

  it('may not nest deeper than --max-depth', async () => {
    const { get } = await openFolder(undefined, { maxDepth: 2 });
    const nested = (depth) => (depth === 0 ? { query: 'SELECT 1 AS n' } : { subqueries: { a: nested(depth - 1) } });
    expect(await get(nested(2))).toEqual([{ a: [{ a: [{ n: 1 }] }] }]);
    expect(await get(nested(3))).toMatch(/^500 .*--max-depth/);
  });
});

describe('conditions', () => {
  const say = (text) => ({ query: `SELECT '${text}'` });

  it.each([
    ['SELECT address__city FROM people', 'Oslo'],
    ['SELECT active FROM people', 'true'],
    ['SELECT count(*) > 0 FROM people', 'true'],
    ['SELECT NULL', 'null'],
    [NONE, 'undefined'],
    ['SELECT id FROM people', 'default'],
  ])('%s picks %s', async (conditionQuery, branch) => {
    const { get } = await openFolder();
    const conditions = Object.fromEntries(
      ['Oslo', 'true', 'null', 'undefined', 'default'].map((key) => [key, say(key)]),
    );
    expect(await get({ conditionQuery, conditions, resultType: 'value' })).toBe(branch);
  });

  it('run the outer subqueries on the branch’s rows, and on one empty row if no branch fits', async () => {
    const { get } = await openFolder();
    const keys = {
      conditionQuery: 'SELECT ${n}',
      conditions: { 1: { query: 'SELECT 5 AS id' } },
      mask: ['id'],
      subqueries: { seen: { query: "SELECT '<${id}>'", resultType: 'value' } },
    };
    expect(await get(keys, 'n=1')).toEqual([{ id: 5, seen: '<5>' }]);
    expect(await get(keys, 'n=2')).toEqual([{ seen: '<>' }]);
  });

  it('cannot stand beside a query', async () => {
    const { get } = await openFolder();
    expect(await get({ query: NONE, conditionQuery: NONE, conditions: {} })).toMatch(
      /^500 .*conditionQuery: cannot stand beside/,
    );
  });
});

describe('structure and noLines', () => {
  it.each([
    [
      { a: ['${WireMockCsv}', '$WireMockCsv'], b: '${id}' },
      { a: ['say "hi"', 'say "hi"'], b: '${id}' },
    ],
    ['{"bare": ${WireMockCsv}}', { bare: 'say "hi"' }],
    [{ text: 'I ${WireMockCsv}!' }, { text: 'I say "hi"!' }],
  ])('puts the result into %j', async (structure, expected) => {
    const { get } = await openFolder();
    expect(await get({ query: `SELECT 'say "hi"'`, resultType: 'value', structure })).toEqual(expected);
  });

  it('refuses a structure that is not JSON', async () => {
    const { get } = await openFolder();
    expect(await get({ query: NONE, structure: '{"a": ' })).toMatch(/^500 .*structure: .*not valid JSON/);
  });

  it('answers no rows with the status, the message and the whole body of noLines', async () => {
    const { answer } = await openFolder();
    const keys = { query: NONE, structure: { data: '${WireMockCsv}' } };
    expect(await answer({ ...keys, noLines: { status: 404, statusMessage: 'Gone' } })).toMatchObject({
      status: 404,
      statusMessage: 'Gone',
      body: '{"data":[]}',
    });
    expect(await answer({ ...keys, noLines: { response: '[1]' } })).toMatchObject({
      body: '[1]',
      contentType: 'application/json',
    });
    expect(await answer({ ...keys, noLines: { response: 'No.' } })).toMatchObject({
      body: 'No.',
      contentType: 'text/plain; charset=utf-8',
    });
    expect(await answer({ ...keys, noLines: { fallThrough: true } })).toMatchObject({ kind: 'fallThrough' });
    expect(await answer({ query: 'SELECT NULL', noLines: { status: 404 } })).toMatchObject({
      status: undefined,
      body: '[]',
    });
  });

  it('take defaults from the configuration, which a mapping’s key replaces whole', async () => {
    const defaults = { structure: { d: '${WireMockCsv}' }, resultType: 'value', noLines: { status: 404, response: 1 } };
    const { get, answer } = await openFolder({ 'csv/people.csv': PEOPLE, 'csv/WireMockCsv.json.conf': defaults });
    expect(await get('SELECT name FROM people')).toEqual({ d: 'Ada' });
    expect(await get({ query: 'SELECT name FROM people', structure: null })).toBe('Ada');
    expect(await answer({ query: NONE, noLines: { status: '410' } })).toMatchObject({
      status: 410,
      body: '{"d":null}',
    });
  });
});

describe('fromRow', () => {
  const fromRow = { status: 's', delay: 'd', headers: { 'X-Note': 'h' } };

  it('takes its columns out of the body, and ignores their nulls', async () => {
    const { answer } = await openFolder();
    expect(
      await answer({ query: "SELECT 402 AS s, 5 AS d, 'a' || char(13, 10) || 'B: 日' AS h, 1 AS n", fromRow }),
    ).toMatchObject({
      status: 402,
      delayMs: 5,
      headers: [['X-Note', 'a B: %E6%97%A5']],
      body: '[{"n":1}]',
    });
    expect(
      await answer({ query: 'SELECT NULL AS s, NULL AS d, NULL AS h, 1 AS n', fromRow, resultType: 'value' }),
    ).toMatchObject({
      status: undefined,
      headers: [],
      body: '1',
    });
  });

  it('names a column that is missing or holds no status', async () => {
    const { get } = await openFolder();
    expect(await get({ query: 'SELECT 1 AS stat', fromRow: { status: 'state' } })).toMatch(
      /no column "state". Did you mean "stat"/,
    );
    expect(await get({ query: "SELECT 'ok' AS s", fromRow: { status: 's' } })).toMatch(
      /fromRow.status: column "s" holds "ok"/,
    );
  });
});

describe('the trace', () => {
  it('has each query with its values and row count, up to a bound', async () => {
    const { answer } = await openFolder();
    const subqueries = { pets: { query: 'SELECT id FROM pets WHERE ownerId = ${n}' } };
    const query =
      "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 60) SELECT n FROM r WHERE '${x}' > 'a'";
    const { queries, omitted } = (await answer({ query, subqueries }, "x=it's")).trace.report();
    expect(queries.slice(0, 3)).toMatchObject([
      { place: 'query', depth: 0, values: ["'it''s'"], rows: 60, ms: expect.any(Number) },
      {
        place: 'subqueries.pets.query',
        depth: 1,
        sql: 'SELECT id FROM pets WHERE ownerId = ?1',
        values: ['1'],
        rows: 2,
      },
      { values: ['2'], rows: 0 },
    ]);
    expect([queries.length, omitted]).toEqual([50, 11]);
  });
});

import { expect, test } from 'vitest';
import { launch } from '../cli/launch.js';
import { ownRedis, redisTest } from '../sandbox/redis/with-redis.js';
import { makeFolder } from '../support/folder.js';
import { csvStub, send, serveStubs, stub } from '../support/server.js';

const ROWS = Array.from({ length: 12_000 }, (_, at) => `${at + 1},${at % 7}`).join('\n');
const PLAIN = { 'db/t.csv': `id,n\n${ROWS}` };
const DECLARED = {
  'csv/t.csv': ROWS,
  'csv/Database.script': "CREATE TEXT TABLE T(ID INTEGER,N INTEGER)\nSET TABLE T SOURCE 't.csv'",
};
const HARD_TEXT = 'a'.repeat(80);

/** Each would run for hours. */
const IN_BOTH = [
  'SELECT count(*) FROM t a, t b, t c',
  'SELECT count(*) FROM t a LEFT JOIN (t b JOIN t c ON b.n + c.n >= 0) ON a.n + b.n < c.n',
  'SELECT count(*) FROM t a WHERE n = 1 AND 0 < (SELECT count(*) FROM t b, t c WHERE b.n + c.n > a.n)',
  'SELECT a.id + b.id + c.id AS k FROM t a, t b, t c ORDER BY k DESC',
  'SELECT a.id + b.id + c.id, count(*) FROM t a, t b, t c GROUP BY a.id + b.id + c.id',
  'UPDATE t SET n = (SELECT count(*) FROM t b, t c WHERE b.n + c.n > t.n)',
];
const IN_SQLITE = [
  'SELECT count(*) FROM (t a JOIN t b ON a.n + b.n >= 0 JOIN t c ON b.n + c.n < 0) x',
  'SELECT count(*) FROM (t a, t b, t c) x',
  'SELECT sum(a.n) OVER (ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW) FROM t a, t b WHERE b.id < 30',
  'WITH r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT max(n) FROM r',
  'WITH j(v) AS (SELECT json_group_array(n) FROM t) SELECT count(*) FROM j, json_each(v) a, json_tree(v) b, json_each(v) c',
  `SELECT id FROM t WHERE '${HARD_TEXT}' || id REGEXP '(a+)+b'`,
];
const IN_HSQLDB = [`SELECT id FROM t WHERE REGEXP_MATCHES('${HARD_TEXT}' || id, '(a+)+b')`];

test.each([
  ['SQLite', PLAIN, [...IN_BOTH, ...IN_SQLITE]],
  ['HSQLDB', DECLARED, [...IN_BOTH, ...IN_HSQLDB]],
])(
  'in %s’s dialect, quick requests are answered and SIGTERM ends the server while endless ones are open',
  async (_dialect, tables, queries) => {
    const mappings = [
      stub('/static'),
      csvStub('/one', { query: 'SELECT n FROM t WHERE id = 3', resultType: 'value' }),
      ...queries.map((query, at) => csvStub(`/${at}`, { query })),
    ];
    const root = makeFolder({ ...tables, 'mappings/a.json': { mappings } });
    const server = launch(['--root-dir', root, '--port', '0', '--query-timeout', '3600000']);
    const [url] = await server.urls();
    const ended = [];
    const open = [];
    const requests = [...queries.map((_, at) => [`/${at}`]), ['/__admin/csv/query', { body: { sql: IN_BOTH[0] } }]];
    for (const [path, init] of requests) {
      const answer = send(url, path, init).catch(({ code }) => ({ text: code }));
      open.push(answer.then(({ text }) => ended.push(`${path} ${text}`)));
      for (let round = 0; round < 3; round++) expect((await send(url, '/static')).text).toBe('/static');
    }
    expect([(await send(url, '/one')).text, ended]).toEqual(['2', []]);
    server.child.kill('SIGTERM');
    expect((await server.ended).code).toBe(0);
    await Promise.all(open);
  },
  90_000,
);

const WRITES = [
  csvStub('/all', { query: 'UPDATE t SET n = abs(random() % 1000) RETURNING n', resultType: 'array' }),
  csvStub('/sum', { query: 'SELECT sum(n) FROM t', resultType: 'value' }),
];
const sumOf = (numbers) => numbers.reduce((sum, one) => sum + one, 0);

test('a write of very many rows is kept as it was answered, in its sandbox only', async () => {
  const server = await serveStubs(WRITES, {}, PLAIN);
  const before = await server.text('/sum');
  const written = (await server.request('/__sandbox/a/all')).json;
  expect([written.length, (await server.request('/__sandbox/a/sum')).json]).toEqual([12_000, sumOf(written)]);
  expect(await server.text('/sum')).toBe(before);
});

redisTest('a write of very many rows reaches another replica as it was answered', async () => {
  const { url: state } = await ownRedis();
  const [one, other] = [await serveStubs(WRITES, { state }, PLAIN), await serveStubs(WRITES, { state }, PLAIN)];
  const sum = sumOf((await one.request('/all')).json);
  expect([(await one.request('/sum')).json, (await other.request('/sum')).json]).toEqual([sum, sum]);
});

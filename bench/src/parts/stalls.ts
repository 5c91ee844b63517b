import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOST } from '../load.js';
import { type Parts, printTable, type Settings, whole } from '../rounds.js';
import { csvmock, type Launch, type Server, using } from '../servers.js';
import { STATIC_STUB, writeLines, writeMappings } from '../shop.js';

const SMALL_ROWS = 12_000;
const BACKTRACKING = '(a+)+b';
const HARD_TEXT = 'a'.repeat(60);

interface Case {
  readonly title: string;
  /** A stub's SQL. Without it, `url` is answered by a stub of `OTHER_STUBS` or by the admin API. */
  readonly query?: string;
  readonly url?: string;
  readonly body?: object;
  /** How many are sent at once. */
  readonly copies?: number;
}

const JOIN = 'SELECT count(*) FROM t b JOIN t c ON b.n + c.n + b.id < 0';
const OTHER_STUBS = [
  STATIC_STUB,
  { request: { urlPath: '/match', queryParameters: { q: { matches: BACKTRACKING } } }, response: {} },
];

const ON_SMALL: readonly Case[] = [
  { title: 'an ordinary slow join', query: JOIN },
  { title: 'a bracketed join', query: 'SELECT count(*) FROM (t b JOIN t c ON b.n + c.n + b.id < 0) x' },
  {
    title: 'a window frame with EXCLUDE',
    query: `SELECT max(s) FROM (SELECT sum(n) OVER (ORDER BY id
      ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW) AS s FROM t)`,
  },
  {
    title: 'a slow UPDATE',
    query: 'UPDATE t SET n = (SELECT count(*) FROM t b WHERE b.n + t.id > 0) WHERE id <= 600',
  },
  {
    title: 'an endless recursion',
    query: 'WITH r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT max(n) FROM r',
  },
  { title: 'a matcher that backtracks', url: `/match?q=${HARD_TEXT}` },
  { title: 'a REGEXP that backtracks', query: `SELECT id FROM t WHERE '${HARD_TEXT}' || id REGEXP '${BACKTRACKING}'` },
  { title: 'the first call of the admin API, which loads it', url: '/__admin/csv/tables' },
  { title: 'a slow join typed into the console', url: '/__admin/csv/query', body: { sql: JOIN } },
  { title: '50 slower requests at once', query: `${JOIN} AND b.id <= 100`, copies: 50 },
];

const ON_LARGE: readonly Case[] = [
  {
    title: 'a grouping, for which the database is copied',
    query: 'SELECT count(*) FROM (SELECT sum(n) FROM t GROUP BY name)',
  },
  { title: 'a sort', query: 'SELECT max(r) FROM (SELECT rank() OVER (ORDER BY name) AS r FROM t WHERE n % 4 = 0)' },
  {
    title: 'a look-up that finds half of the rows',
    query: "SELECT count(*) FROM t WHERE half = 1 AND upper(name) LIKE '%X'",
  },
  { title: 'a request that needs a new index', query: 'SELECT id FROM t ORDER BY ${by:-id} LIMIT 5', url: '?by=name' },
  { title: 'an UPDATE of a tenth of the rows', query: 'UPDATE t SET n = n + 1 WHERE id % 10 = 0' },
];

function writeFolder(root: string, rows: number, timeoutMs: number, cases: readonly Case[]): Launch {
  fs.mkdirSync(path.join(root, 'db'), { recursive: true });
  const line = (id: number): string => `${id},${(id * 7919) % rows},${id % 2},name ${(id * 104_729) % rows}`;
  writeLines(path.join(root, 'db', 't.csv'), 'id,n,half,name\n', rows, line);
  const stubs = cases.flatMap(({ query }, at) =>
    query
      ? [{ request: { urlPath: `/${at}` }, response: { transformers: ['csv'], transformerParameters: { query } } }]
      : [],
  );
  writeMappings(root, 'stalls.json', [...OTHER_STUBS, ...stubs]);
  const { command, probe } = csvmock(root, '/static');
  return { command: (port) => [...command(port), '--query-timeout', String(timeoutMs), '--no-cache'], probe };
}

/** Resolves to the status. */
function send({ port }: Server, agent: http.Agent, url: string, body?: object): Promise<number> {
  return new Promise((resolve, reject) => {
    const options = { host: HOST, port, path: url, method: body ? 'POST' : 'GET', agent };
    const request = http.request(options, (response) =>
      response.resume().on('end', () => resolve(response.statusCode ?? 0)),
    );
    request.on('error', reject).end(body && JSON.stringify(body));
  });
}

/** Asks for the static stub again and again while the case runs, and a little longer, for the work that it leaves. */
async function measure(
  server: Server,
  { title, query, url = '', body, copies = 1 }: Case,
  at: number,
): Promise<string[]> {
  const [probing, loading] = [new http.Agent({ keepAlive: true }), new http.Agent()];
  await send(server, probing, '/static');
  let isOver = false;
  let longestMs = 0;
  const probe = async (): Promise<void> => {
    while (!isOver) {
      const sent = performance.now();
      if ((await send(server, probing, '/static')) !== 200) throw new Error(`the static stub failed during ${title}`);
      longestMs = Math.max(longestMs, performance.now() - sent);
      await sleep(1);
    }
  };
  const run = async (): Promise<string[]> => {
    const started = performance.now();
    const statuses = await Promise.all(
      Array.from({ length: copies }, () => send(server, loading, query ? `/${at}${url}` : url, body)),
    );
    const cells = [[...new Set(statuses)].join(', '), `${whole(performance.now() - started)} ms`];
    await sleep(300);
    return cells;
  };
  const running = run().finally(() => {
    isOver = true;
  });
  const [cells] = await Promise.all([running, probe()]);
  probing.destroy();
  return [title, ...cells, `${whole(longestMs)} ms`];
}

async function stalls({ folder, rows }: Settings): Promise<void> {
  for (const [size, timeoutMs, cases] of [
    [SMALL_ROWS, 2_000, ON_SMALL],
    [rows, 10_000, ON_LARGE],
  ] as const) {
    const table = [['While this ran', 'status', 'after', 'longest wait of a static stub']];
    await using(
      { server: writeFolder(path.join(folder, `stalls-${size}`), size, timeoutMs, cases) },
      async ({ server }) => {
        for (const [at, one] of cases.entries()) table.push(await measure(server, one, at));
      },
    );
    printTable(`Stalls on a table of ${whole(size)} rows, with --query-timeout ${timeoutMs}`, table);
  }
}

export const parts: Parts = { stalls };

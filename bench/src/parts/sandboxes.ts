import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { HOST } from '../load.js';
import {
  alternate,
  median,
  medianRatio,
  type Parts,
  printTable,
  random,
  type Settings,
  shopUrls,
  times,
  whole,
} from '../rounds.js';
import { csvmock, type Server, using } from '../servers.js';
import { customerCount, writeMappings, writeShop } from '../shop.js';

const SANDBOXES = 500;
const CHANGED_ROWS = 10;
const WARMING_WRITES = 2000;

/** Each changes one row of a table that `/nested` reads. */
const WRITES = {
  rename: "UPDATE customers SET name = 'Renamed ' || id WHERE id = ${id}",
  order: "INSERT INTO orders (customerId, status, reference) VALUES (${id}, 'open', 'R-0')",
  drop: 'DELETE FROM order_lines WHERE id = ${id}',
};
/** The first two are timed. */
const PLAN = ['rename', 'rename', 'rename', 'rename', 'order', 'order', 'order', 'order', 'drop', 'drop'] as const;

type Timed = (url: string) => Promise<number>;

/** Times one request after another on a bare socket: `fetch` takes longer than the writes, and would make them look alike. */
async function withConnection<T>({ port }: Server, use: (timed: Timed) => Promise<T>): Promise<T> {
  const socket = net.connect({ host: HOST, port, noDelay: true });
  try {
    return await use(async (url) => {
      const started = performance.now();
      socket.write(`GET ${url} HTTP/1.1\r\nHost: ${HOST}:${port}\r\n\r\n`);
      const [answer] = (await once(socket, 'data')) as [Buffer];
      const ms = performance.now() - started;
      if (!String(answer).startsWith('HTTP/1.1 200')) throw new Error(`${url} answered ${answer}`);
      return ms;
    });
  } finally {
    socket.destroy();
  }
}

interface Write {
  readonly id: number;
  readonly ms: number;
}

/** No row is written twice. */
async function changeRows(timed: Timed, prefix: string, rows: number): Promise<Write[]> {
  const stride = Math.floor(customerCount(rows) / CHANGED_ROWS);
  const writes: Write[] = [];
  for (const [at, write] of PLAN.entries()) {
    const id = at * stride + random(stride) + 1;
    writes.push({ id, ms: await timed(`${prefix}/${write}?id=${id}`) });
  }
  return writes;
}

/** Compiles the code of writing, and leaves the rows as the files have them. */
async function warmUp(server: Server, rows: number): Promise<void> {
  await withConnection(server, async (timed) => {
    for (let done = 0; done < WARMING_WRITES; done += CHANGED_ROWS) await changeRows(timed, '', rows);
  });
  await fetch(`http://${HOST}:${server.port}/__admin/reset`, { method: 'POST' });
}

async function checkChanged(server: Server): Promise<void> {
  const { sandboxes } = (await server.get('/__admin/csv/sandboxes')) as { sandboxes: { changedRows: number }[] };
  const found = sandboxes.filter(({ changedRows }) => changedRows === CHANGED_ROWS).length;
  if (found !== SANDBOXES) throw new Error(`${found} sandboxes have ${CHANGED_ROWS} changed rows`);
}

/** A server with many sandboxes, each with rows of its own, beside one that has none. */
async function sandboxes(settings: Settings): Promise<void> {
  const { folder, rows } = settings;
  const root = writeShop(path.join(folder, 'sandboxed'), rows, 'plain');
  const mappings = Object.entries(WRITES).map(([name, query]) => ({
    request: { urlPath: `/${name}` },
    response: { transformers: ['csv'], transformerParameters: { query } },
  }));
  writeMappings(root, 'writes.json', mappings);
  // Whichever server is first fills the cache of tables, and would hold more memory for it.
  await using({ first: csvmock(root) }, async () => undefined);
  await using({ none: csvmock(root), many: csvmock(root) }, async ({ none, many }) => {
    for (const server of [none, many]) await warmUp(server, rows);
    const before = many.memory().now;
    const written: Write[][] = [];
    await withConnection(many, async (timed) => {
      for (let box = 0; box < SANDBOXES; box++) written.push(await changeRows(timed, `/__sandbox/t${box}`, rows));
    });
    await checkChanged(many);
    const added = many.memory().now - before;

    const nextUrl = shopUrls(rows)['/nested'];
    const spread = (): string => `/__sandbox/t${random(SANDBOXES)}${nextUrl()}`;
    const changed = (): string => {
      const box = random(SANDBOXES);
      return `/__sandbox/t${box}/nested?id=${written[box]?.[random(PLAN.indexOf('drop'))]?.id}`;
    };
    const rates = await alternate(
      {
        none: { server: none, nextUrl },
        spread: { server: many, nextUrl: spread },
        changed: { server: many, nextUrl: changed },
      },
      settings,
    );
    const rateRow = (title: string, own: readonly number[]): string[] => [
      title,
      whole(median(own)),
      whole(median(rates.none)),
      times(medianRatio(own, rates.none)),
    ];
    const [first = 0, later = 0] = [0, 1].map(
      (at) => median(written.map((writes) => writes[at]?.ms ?? Number.NaN)) * 1000,
    );
    printTable(`${SANDBOXES} sandboxes with ${CHANGED_ROWS} changed rows each`, [
      ['', 'measured', 'against', 'ratio'],
      ['memory that they add', `${whole(added)} MB`, '', ''],
      [
        'memory after the load, against a server with none',
        `${whole(many.memory().now)} MB`,
        `${whole(none.memory().now)} MB`,
        '',
      ],
      rateRow('/nested a second, spread over all, against none', rates.spread),
      rateRow('the same, each for a customer that its sandbox has changed', rates.changed),
      ["a sandbox's first write, against its second", `${whole(first)} µs`, `${whole(later)} µs`, times(first / later)],
    ]);
  });
}

export const parts: Parts = { sandboxes };

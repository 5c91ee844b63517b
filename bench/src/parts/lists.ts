import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  alternate,
  median,
  medianRatio,
  type Parts,
  printTable,
  random,
  type Settings,
  times,
  whole,
} from '../rounds.js';
import { csvmock, handWritten, type Server, using } from '../servers.js';
import { CITIES, customerCount, writeMappings, writeShop } from '../shop.js';

const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const PAGE_SIZE = 20;

const stub = (request: object, transformerParameters: object): object => ({
  request,
  response: { transformers: ['csv'], transformerParameters },
});

/** The shop's files with the mappings that `init` writes for them, and some more. */
function initialised({ folder, rows }: Settings, name: string, more: readonly object[]): string {
  const root = writeShop(path.join(folder, name), rows, 'plain');
  fs.rmSync(path.join(root, 'mappings'), { recursive: true });
  execFileSync(process.execPath, [MAIN, 'init', '--root-dir', root], { stdio: 'ignore' });
  writeMappings(root, 'more.json', more);
  return root;
}

/** The lists that a tester uses, beside hand-written routes with the right indexes. */
async function lists(settings: Settings, shop: string): Promise<void> {
  const { rows } = settings;
  const linePages = Math.floor((rows * 0.5) / PAGE_SIZE);
  const urls: Record<string, readonly [target: number, next: () => string]> = {
    '/orders?status=open&page=N, N up to 50': [5, () => `/orders?status=open&limit=20&page=${random(50) + 1}`],
    [`/order_lines?page=N, N up to ${whole(linePages)}`]: [
      1,
      () => `/order_lines?limit=20&page=${random(linePages) + 1}`,
    ],
    '/customers?q=userN': [1, () => `/customers?limit=20&q=user${random(customerCount(rows)) + 1}`],
    '/customers?embed=orders&city=CityN': [1, () => `/customers?limit=20&embed=orders&city=City${random(CITIES)}`],
  };
  const feed = stub(
    { urlPath: '/feed' },
    { table: 'order_lines', style: { list: { rows: '${rows}', next: '${nextCursor}' } } },
  );
  const launches = {
    hand: handWritten(shop, 'lists'),
    ours: csvmock(initialised(settings, 'lists', [feed]), '/customers/5'),
  };
  await using(launches, async ({ hand, ours }) => {
    const table = [['20 rows of', 'hand-written, a second', 'csvmock, a second', 'ratio', 'target']];
    for (const [name, [target, nextUrl]] of Object.entries(urls)) {
      for (const url of Array.from({ length: 10 }, nextUrl))
        assert.deepStrictEqual(await ours.get(url), await hand.get(url));
      const rates = await alternate({ hand: { server: hand, nextUrl }, ours: { server: ours, nextUrl } }, settings);
      table.push([
        name,
        whole(median(rates.hand)),
        whole(median(rates.ours)),
        times(medianRatio(rates.ours, rates.hand)),
        times(target),
      ]);
    }
    printTable('Lists', table);
    console.log(`\nPeak memory: ${whole(ours.memory().peak)} MB, and ${whole(hand.memory().peak)} MB hand-written`);
    await cursors(settings, ours);
  });
}

async function cursors(settings: Settings, server: Server): Promise<void> {
  const table = [['a page by cursor, sorted by', 'near the start, a second', 'near the end, a second', 'ratio']];
  for (const sort of ['id', 'quantity']) {
    const after = async (offset: number): Promise<() => string> => {
      const { next } = (await server.get(`/feed?sort=${sort}&limit=1&offset=${offset}`)) as { next: string };
      return (): string => `/feed?sort=${sort}&limit=20&cursor=${next}`;
    };
    const [first, last] = [await after(0), await after(Math.floor(settings.rows * 0.59))];
    const rates = await alternate({ first: { server, nextUrl: first }, last: { server, nextUrl: last } }, settings);
    table.push([
      sort,
      whole(median(rates.first)),
      whole(median(rates.last)),
      times(medianRatio(rates.last, rates.first)),
    ]);
  }
  printTable('Cursors', table);
}

const CUSTOMER = 'id name email city zip';
const ORDERS =
  'orders { id customerId status reference order_lines { id orderId productId quantity product { id label price } } }';
const graphql = (fields: string, id: number): string =>
  `/graphql?query=${encodeURIComponent(`query($id: Int!) { customer(id: $id) { ${fields} } }`)}&variables=${encodeURIComponent(`{"id":${id}}`)}`;

const READS: Record<string, Record<'rest' | 'odata' | 'graphql', (id: number) => string>> = {
  'a customer': {
    rest: (id) => `/customers/${id}`,
    odata: (id) => `/odata/customers(${id})`,
    graphql: (id) => graphql(CUSTOMER, id),
  },
  'with orders, lines and products': {
    rest: (id) => `/customers/${id}?embed=orders.order_lines.product`,
    odata: (id) => `/odata/customers(${id})?$expand=orders($expand=order_lines($expand=product))`,
    graphql: (id) => graphql(`${CUSTOMER} ${ORDERS}`, id),
  },
};

/** The same rows through each protocol. */
async function protocols(settings: Settings): Promise<void> {
  const stubs = [
    stub({ urlPathPattern: '/odata/.*' }, { api: 'odata', root: '/odata' }),
    stub({ urlPath: '/graphql' }, { api: 'graphql' }),
  ];
  const table = [['read', 'REST, a second', 'OData ÷ REST', 'target', 'GraphQL ÷ REST', 'target']];
  await using({ server: csvmock(initialised(settings, 'protocols', stubs), '/customers/5') }, async ({ server }) => {
    for (const [name, urls] of Object.entries(READS)) {
      const expected = await server.get(urls.rest(7));
      const { '@odata.context': _, ...entity } = (await server.get(urls.odata(7))) as Record<string, unknown>;
      assert.deepStrictEqual([entity, await server.get(urls.graphql(7))], [expected, { data: { customer: expected } }]);
      const by = (url: (id: number) => string): { server: Server; nextUrl(): string } => ({
        server,
        nextUrl: () => url(random(customerCount(settings.rows)) + 1),
      });
      const rates = await alternate(
        { rest: by(urls.rest), odata: by(urls.odata), graphql: by(urls.graphql) },
        settings,
      );
      const ratios = [medianRatio(rates.odata, rates.rest), 0.7, medianRatio(rates.graphql, rates.rest), 0.4];
      table.push([name, whole(median(rates.rest)), ...ratios.map(times)]);
    }
  });
  printTable('Protocols', table);
}

export const parts: Parts = { lists, protocols };

import fs from 'node:fs';
import path from 'node:path';

export type Layout = 'plain' | 'quoted' | 'hsqldb';

interface ShopTable {
  readonly count: number;
  /** Name to HSQLDB type. */
  readonly columns: Readonly<Record<string, string>>;
  row(id: number): readonly (string | number)[];
}

export const CITIES = 500;
export const customerCount = (rows: number): number => Math.round(rows * 0.1);

const FIRST = ['Ada', 'Björn', 'Chloé', 'Dmitri', 'Esra', 'Farid', 'Grace', 'Hiro', 'Inês', 'Jonas'];
const LAST = ['Abara', 'Berg', 'Costa', 'Dubois', 'Eriksen', 'Fischer', 'García', 'Horvat', 'Ito', 'Jansen'];

/** The same rows for the same size, provided that the tables are read in order. */
export function shopTables(rows: number): Record<string, ShopTable> {
  let seed = 42;
  const random = (below: number): number => {
    seed = (seed * 48271) % 2147483647;
    return seed % below;
  };
  const pick = (list: readonly string[]): string => list[random(list.length)] ?? '';
  const customers = customerCount(rows);
  const orders = Math.round(rows * 0.3);
  return {
    products: {
      count: 1000,
      columns: { id: 'INTEGER', label: 'VARCHAR(80)', price: 'DECIMAL(8,2)' },
      row: (id) => [id, `Product ${id}`, ((100 + random(50000)) / 100).toFixed(2)],
    },
    customers: {
      count: customers,
      columns: { id: 'INTEGER', name: 'VARCHAR(80)', email: 'VARCHAR(80)', city: 'VARCHAR(40)', zip: 'VARCHAR(8)' },
      row: (id) => [
        id,
        `${pick(FIRST)} ${pick(LAST)} ${id}`,
        `user${id}@example.com`,
        `City${random(CITIES)}`,
        String(random(100000)).padStart(5, '0'),
      ],
    },
    orders: {
      count: orders,
      columns: { id: 'INTEGER', customerId: 'INTEGER', status: 'VARCHAR(12)', reference: 'VARCHAR(20)' },
      row: (id) => [id, (((id - 1) * 7919) % customers) + 1, pick(['open', 'paid', 'shipped']), `R-${random(1e9)}`],
    },
    order_lines: {
      count: orders * 2,
      columns: { id: 'INTEGER', orderId: 'INTEGER', productId: 'INTEGER', quantity: 'INTEGER' },
      row: (id) => [id, Math.ceil(id / 2), random(1000) + 1, random(9) + 1],
    },
  };
}

const CUSTOMER = { query: 'SELECT * FROM customers WHERE "id" = ${id}', resultType: 'object' };
const LINES = [
  'SELECT l."id", l."quantity", p."label" AS "product__label", p."price" AS "product__price"',
  'FROM order_lines l JOIN products p ON p."id" = l."productId" WHERE l."orderId" = ${id} ORDER BY l."id"',
];
const ENDPOINTS = {
  '/lookup': CUSTOMER,
  '/page': { query: `SELECT * FROM customers WHERE "city" = '\${city}' ORDER BY "id" LIMIT 50` },
  '/optional': {
    query: [
      `SELECT * FROM customers WHERE ('\${city}' = '' OR "city" = '\${city}')`,
      `AND ('\${zip}' = '' OR "zip" = '\${zip}') ORDER BY "id" LIMIT 50`,
    ],
  },
  '/nested': {
    ...CUSTOMER,
    subqueries: {
      orders: {
        query: 'SELECT * FROM orders WHERE "customerId" = ${id} ORDER BY "id"',
        mask: ['customerId'],
        subqueries: { lines: { query: LINES } },
      },
    },
  },
};

const HEADERS = { 'Content-Type': 'application/json' };
export const STATIC_BODY = { id: 1, name: 'Ada Berg 1' };
export const STATIC_STUB = {
  request: { method: 'GET', urlPath: '/static' },
  response: { status: 200, headers: HEADERS, jsonBody: STATIC_BODY },
};

export function writeMappings(root: string, name: string, mappings: readonly object[]): void {
  fs.mkdirSync(path.join(root, 'mappings'), { recursive: true });
  fs.writeFileSync(path.join(root, 'mappings', name), JSON.stringify({ mappings }));
}

/** Writes `count` lines a megabyte at a time: ten million do not fit in one string. */
export function writeLines(file: string, head: string, count: number, line: (id: number) => string): void {
  const descriptor = fs.openSync(file, 'w');
  let chunk = head;
  for (let id = 1; id <= count; id++) {
    chunk += `${line(id)}\n`;
    if (chunk.length < 1 << 20 && id < count) continue;
    fs.writeSync(descriptor, chunk);
    chunk = '';
  }
  fs.closeSync(descriptor);
}

/** A mock folder with `rows` rows in all. `quoted` has every cell in quotes. The `hsqldb` layout is WireMockCsv's, with no index declared. */
export function writeShop(root: string, rows: number, layout: Layout): string {
  const data = path.join(root, layout === 'hsqldb' ? 'csv' : 'db');
  fs.mkdirSync(data, { recursive: true });
  const script: string[] = [];
  const line = (cells: readonly (string | number)[]): string =>
    layout === 'quoted' ? `"${cells.join('","')}"` : cells.join(',');
  for (const [name, { count, columns, row }] of Object.entries(shopTables(rows))) {
    const header = layout === 'hsqldb' ? '' : `${line(Object.keys(columns))}\n`;
    writeLines(path.join(data, `${name}.csv`), header, count, (id) => line(row(id)));
    const definitions = Object.entries(columns).map(([column, type]) => `"${column}" ${type}`);
    script.push(
      `CREATE TEXT TABLE ${name}(${definitions.join(',')})`,
      `SET TABLE ${name} SOURCE '${name}.csv;encoding=UTF-8'`,
    );
  }
  if (layout === 'hsqldb') fs.writeFileSync(path.join(data, 'Database.script'), `${script.join('\n')}\n`);
  const mappings = Object.entries(ENDPOINTS).map(([urlPath, transformerParameters]) => ({
    request: { method: 'GET', urlPath },
    response: { status: 200, headers: HEADERS, transformers: ['csv'], transformerParameters },
  }));
  writeMappings(root, 'shop.json', [...mappings, STATIC_STUB]);
  return root;
}

/** Stubs for other paths, in each of WireMock's usual URL forms. */
export function otherStubs(count: number): object[] {
  const forms = (n: number): object[] => [
    { url: `/other/${n}?page=1` },
    { urlPath: `/other/${n}` },
    { urlPathTemplate: `/other/${n}/{id}` },
    { urlPathPattern: `/other/${n}/[0-9]+` },
  ];
  return Array.from({ length: count }, (_, n) => ({
    request: { method: 'GET', ...forms(n)[n % 4] },
    response: { jsonBody: { n } },
  }));
}

/** The same rows as json-server's one file. */
export function writeJsonDatabase(file: string, rows: number): string {
  const tables = Object.entries(shopTables(rows)).map(([name, { count, columns, row }]) => {
    const names = Object.keys(columns);
    const toObject = (_: unknown, at: number): object =>
      Object.fromEntries(row(at + 1).map((cell, n) => [names[n], cell]));
    return [name, Array.from({ length: count }, toObject)];
  });
  fs.writeFileSync(file, JSON.stringify(Object.fromEntries(tables)));
  return file;
}

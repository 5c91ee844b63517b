import fs from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { parse } from 'csv-parse';
import Fastify from 'fastify';
import { STATIC_BODY } from './shop.js';

// The limit for this stack: the shop's URLs, with the schema, indexes and routes that a developer would write.

interface Keys {
  Querystring: { id: string; city?: string; zip?: string };
}

interface ListKeys {
  Querystring: { limit: string; page?: string; status: string; city: string; q?: string };
}

interface Item {
  id: number;
  orders?: object[];
}

const ROWS_PER_INSERT = 100;
const TABLES = {
  products: 'id INTEGER PRIMARY KEY, label TEXT, price REAL',
  customers: 'id INTEGER PRIMARY KEY, name TEXT, email TEXT, city TEXT, zip TEXT',
  orders: 'id INTEGER PRIMARY KEY, customerId INTEGER, status TEXT, reference TEXT',
  order_lines: 'id INTEGER PRIMARY KEY, orderId INTEGER, productId INTEGER, quantity INTEGER',
};

const [root = '', port = '', more] = process.argv.slice(2);
const db = new Sqlite(':memory:');

async function load(name: string, columns: string): Promise<void> {
  db.exec(`CREATE TABLE ${name} (${columns}); BEGIN`);
  const row = `(${columns.replace(/[^,]+/g, '?')})`;
  const insert = (count: number): Sqlite.Statement =>
    db.prepare(`INSERT INTO ${name} VALUES ${Array(count).fill(row).join()}`);
  const insertMany = insert(ROWS_PER_INSERT);
  let cells: string[] = [];
  let count = 0;
  const parser = fs.createReadStream(path.join(root, 'db', `${name}.csv`)).pipe(parse({ from_line: 2 }));
  parser.on('data', (record: string[]) => {
    cells.push(...record);
    if (++count < ROWS_PER_INSERT) return;
    insertMany.run(...cells);
    [cells, count] = [[], 0];
  });
  await new Promise((resolve) => parser.on('end', resolve));
  if (count > 0) insert(count).run(...cells);
  db.exec('COMMIT');
}

for (const [name, columns] of Object.entries(TABLES)) await load(name, columns);
db.exec(`CREATE INDEX by_city ON customers (city); CREATE INDEX by_zip ON customers (zip);
  CREATE INDEX by_customer ON orders (customerId); CREATE INDEX by_order ON order_lines (orderId)`);

const customers = (where: string): Sqlite.Statement =>
  db.prepare(`SELECT * FROM customers ${where} ORDER BY id LIMIT 50`);
const [all, byCity, byZip, byBoth] = ['', 'WHERE city = ?', 'WHERE zip = ?', 'WHERE city = ? AND zip = ?'].map(
  customers,
);
const customer = db.prepare<[number], object>('SELECT * FROM customers WHERE id = ?');
const orders = db.prepare<[number], { id: number; lines?: object[] }>(
  'SELECT id, status, reference FROM orders WHERE customerId = ? ORDER BY id',
);
const lines = db.prepare<[number], { id: number; quantity: number; label: string; price: number }>(
  `SELECT l.id, l.quantity, p.label, p.price FROM order_lines l JOIN products p ON p.id = l.productId
   WHERE l.orderId = ? ORDER BY l.id`,
);

/** The lists that `csvmock init` makes. Only the part that measures them pays for their index. */
function addLists(): void {
  db.exec('CREATE INDEX by_status ON orders (status)');
  const list = (
    from: string,
  ): ((query: ListKeys['Querystring'], ...values: string[]) => { total: unknown; items: Item[] }) => {
    const count = db.prepare(`SELECT count(*) FROM ${from}`).pluck();
    const rows = db.prepare<unknown[], Item>(`SELECT * FROM ${from} ORDER BY id LIMIT ? OFFSET ?`);
    return ({ limit, page = '1' }, ...values) => ({
      total: count.get(...values),
      items: rows.all(...values, Number(limit), (Number(page) - 1) * Number(limit)),
    });
  };
  const [byStatus, allLines, inCity] = ['orders WHERE status = ?', 'order_lines', 'customers WHERE city = ?'].map(list);
  const search = list('customers WHERE name LIKE ? OR email LIKE ? OR city LIKE ? OR zip LIKE ?');
  const ordersOf = db.prepare<[number], object>('SELECT * FROM orders WHERE customerId = ? ORDER BY id');
  app.get<ListKeys>('/orders', ({ query }) => byStatus?.(query, query.status));
  app.get<ListKeys>('/order_lines', ({ query }) => allLines?.(query));
  app.get<ListKeys>('/customers', ({ query }) => {
    if (query.q) return search(query, ...Array<string>(4).fill(`%${query.q}%`));
    const found = inCity?.(query, query.city);
    for (const item of found?.items ?? []) item.orders = ordersOf.all(item.id);
    return found;
  });
}

const app = Fastify();
app.get('/static', () => STATIC_BODY);
app.get<Keys>('/lookup', ({ query }) => customer.get(Number(query.id)));
app.get<Keys>('/page', ({ query }) => byCity?.all(query.city));
app.get<Keys>('/optional', ({ query: { city, zip } }) => {
  if (city) return zip ? byBoth?.all(city, zip) : byCity?.all(city);
  return zip ? byZip?.all(zip) : all?.all();
});
app.get<Keys>('/nested', ({ query }) => {
  const id = Number(query.id);
  const found = orders.all(id);
  for (const order of found) {
    order.lines = lines
      .all(order.id)
      .map(({ id, quantity, label, price }) => ({ id, quantity, product: { label, price } }));
  }
  return Object.assign(customer.get(id) ?? {}, { orders: found });
});
if (more === 'lists') addLists();
await app.listen({ port: Number(port), host: '127.0.0.1' });

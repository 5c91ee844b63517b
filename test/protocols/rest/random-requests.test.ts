import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RULES, serveShop } from './shop.js';

const TABLES = ['customers', 'products', 'orders', 'lines'];

/** The shop's rules, written plainly. Each write gives its status, and changes nothing unless that is a success. */
class PlainShop {
  constructor(tables) {
    this.tables = structuredClone(tables);
    this.highest = Object.fromEntries(TABLES.map((name) => [name, Math.max(...tables[name].map(({ id }) => id))]));
  }

  has = (table, id) => this.tables[table].some((row) => row.id === id);
  fits = (lines) => lines.every(({ productId, quantity }) => quantity >= 1 && this.has('products', productId));

  add(table, row) {
    this.tables[table].push({ id: ++this.highest[table], ...row });
    return this.highest[table];
  }

  drop(table, goes) {
    this.tables[table] = this.tables[table].filter((row) => !goes(row));
  }

  create({ customerId, status, lines }) {
    if (!this.has('customers', customerId) || !this.fits(lines)) return 400;
    const orderId = this.add('orders', { customerId, status });
    for (const line of lines) this.add('lines', { orderId, ...line });
    return 201;
  }

  patch(id, { status, lines }) {
    if (!this.has('orders', id)) return 404;
    if (!this.fits(lines)) return 400;
    this.tables.orders.find((order) => order.id === id).status = status;
    this.drop('lines', ({ orderId }) => orderId === id);
    for (const line of lines) this.add('lines', { orderId: id, ...line });
    return 200;
  }

  delete(table, id) {
    if (!this.has(table, id)) return 404;
    if (table === 'customers' && this.tables.orders.some(({ customerId }) => customerId === id)) return 409;
    this.drop(table, (row) => row.id === id);
    if (table === 'orders') this.drop('lines', ({ orderId }) => orderId === id);
    if (table === 'products') for (const line of this.tables.lines) if (line.productId === id) delete line.productId;
    return 204;
  }

  list({ status, least, page }) {
    const linesOf = ({ id }) => this.tables.lines.filter(({ orderId }) => orderId === id);
    const found = this.tables.orders.filter(
      (order) => order.status === status && (least === 0 || linesOf(order).some(({ quantity }) => quantity >= least)),
    );
    const items = found.slice(page - 1, page).map((order) => ({ ...order, lines: linesOf(order) }));
    return { total: found.length, items };
  }
}

const between = (min, max) => fc.integer({ min, max });
const status = fc.constantFrom('open', 'paid');
const lines = fc.array(fc.record({ productId: between(1, 3), quantity: between(0, 9) }), { maxLength: 3 });
const kind = (name, fields) => fc.record({ kind: fc.constant(name), sandbox: between(0, 2), ...fields });
const list = kind('list', { status, least: fc.constantFrom(0, 2), page: between(1, 2) });
const action = fc.oneof(
  list,
  list,
  kind('create', { body: fc.record({ customerId: between(1, 4), status, lines }) }),
  kind('patch', { id: between(10, 17), body: fc.record({ status, lines }) }),
  kind('delete', { table: fc.constant('orders'), id: between(10, 17) }),
  kind('delete', { table: fc.constantFrom('customers', 'products'), id: between(1, 3) }),
);

// Pages of one row leave the total to be counted, and so to be remembered.
test.each(['sqlite', 'hsqldb'])(
  'random reads, nested writes and cascades in %s agree with a plain model',
  async (dialect) => {
    const { json, send } = await serveShop({ dialect, configuration: { tables: RULES } });
    const tablesIn = async (base) =>
      Object.fromEntries(await Promise.all(TABLES.map(async (name) => [name, (await json(`${base}/${name}`)).items])));
    const files = await tablesIn('/api');
    const play = async (actions) => {
      const shops = [0, 1, 2].map(() => new PlainShop(files));
      for (const one of actions) {
        const [shop, base] = [shops[one.sandbox], `/__sandbox/s${one.sandbox}/api`];
        const statusOf = async (method, path) => (await send(method, base + path, one.body)).status;
        if (one.kind === 'create') expect(await statusOf('POST', '/orders')).toBe(shop.create(one.body));
        if (one.kind === 'patch')
          expect(await statusOf('PATCH', `/orders/${one.id}`)).toBe(shop.patch(one.id, one.body));
        if (one.kind === 'delete')
          expect(await statusOf('DELETE', `/${one.table}/${one.id}`)).toBe(shop.delete(one.table, one.id));
        if (one.kind !== 'list') continue;
        const query = `status=${one.status}&lines.quantity_gte=${one.least || ''}&limit=1&page=${one.page}&embed=lines`;
        expect(await json(`${base}/orders?${query}`)).toEqual(shop.list(one));
      }
      for (const [at, shop] of shops.entries()) expect(await tablesIn(`/__sandbox/s${at}/api`)).toEqual(shop.tables);
    };
    const reset = async () => {
      for (const at of [0, 1, 2]) await send('POST', `/__sandbox/s${at}/__admin/csv/reset`);
    };
    await fc.assert(fc.asyncProperty(fc.array(action, { minLength: 40, maxLength: 60 }), play).afterEach(reset), {
      seed: 27,
      numRuns: 15,
    });
  },
  120_000,
);

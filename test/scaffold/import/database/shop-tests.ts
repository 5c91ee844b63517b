import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { expect, test } from 'vitest';
import { imported, refusal } from './imported.js';

/** What must hold for `SHOP` in every database. */
export function testShop(source) {
  test('keys, references, rules and defaults come along, and the rest is named', async () => {
    const { request, notes, settings, summary } = await imported(source());
    const status = async (...args) => (await request(...args)).status;
    for (const { path, method, body } of summary.requests) expect(await status(path, method, body)).toBeLessThan(300);
    expect((await request('/refunds/1?embed=item.product')).json.item.product).toEqual({ sku: 'mug', price: 3 });
    expect((await request('/customers/2/orders')).json.items).toMatchObject([{ id: 13 }]);
    expect(await status('/customers', 'POST', { email: 'bo@corp.no' })).toBe(409);
    expect(await status('/customers', 'POST', { name: 'No Mail' })).toBe(400);
    expect(await status('/orders', 'POST', { buyer: 99 })).toBe(400);
    const [old, made] = [(await request('/orders/10')).json, (await request('/orders', 'POST', { buyer: 2 })).json];
    expect(made.state).toBe("it's new");
    expect(made.placed.replace(/\d/g, '0')).toBe(old.placed.replace(/\.\d+/, '').replace(/\d/g, '0'));
    expect((await request('/products', 'POST', { sku: 'new' })).json.price).toBe(1.5);
    expect(await status('/customers/2', 'DELETE')).toBe(409);
    expect(await status('/orders/13', 'DELETE')).toBe(204);
    expect((await request('/items?order_id=13')).json.total).toBe(0);
    expect(await status('/staff/2', 'DELETE')).toBe(204);
    expect((await request('/staff/3')).json).toEqual({ id: 3 });
    expect(settings.letters.references.recipient).toMatchObject({ table: 'customers', column: 'email' });
    expect(settings.settings.references).toEqual({ product_id: null });
    expect(notes.split('\n').sort()).toEqual([
      'CHECK rules are not carried over: products.',
      'Unique rules with several columns, an expression or a condition are not carried over: items (order_id,sku).',
      'Views are left out unless --tables names them: buyers.',
    ]);
  });

  test('--tables takes tables and views, and names the references that it cuts', async () => {
    const { column, notes, settings } = await imported(source(), { tables: ['ORDERS', 'buyers'] });
    expect(Object.keys(settings)).toEqual(['buyers', 'orders']);
    expect((await column('buyers', 'buyer')).sort()).toEqual([1, 2, 3]);
    expect(notes).toContain('orders.buyer to customers');
    expect(await refusal(source(), { tables: ['order'] })).toContain('no table "order". Did you mean "orders"?');
  });

  test('--limit takes rows, their children, and the parents that those need', async () => {
    const { column } = await imported(source(), { limit: { customers: 1 } });
    expect(await column('customers')).toEqual([1]);
    expect(await column('orders')).toEqual([10, 12]);
    expect(await column('items', 'order_id')).toEqual([10, 10, 12]);
    expect(await column('refunds')).toEqual([1]);
    expect(await column('letters', 'recipient')).toEqual(['ann@corp.no', 'ann@corp.no']);
    expect(await column('staff')).toEqual([1, 2, 3]);
    expect(await column('products', 'sku')).toEqual(['mug', "o'clock?"]);
    expect(await column('reviews')).toEqual([1, 3]);
    expect(await column('settings')).toEqual([1, 2]);
  });

  test.each([
    [{ orders: 2, customers: 2 }, 'orders', [10, 12]],
    [{ staff: 1 }, 'staff', [1]],
    [{ items: 3 }, 'customers', [1, 3]],
    [{ letters: 1 }, 'letters', [1]],
    [{ customers: 0 }, 'orders', []],
  ])('--limit %j leaves %s with %j', async (limit, table, ids) => {
    expect(await (await imported(source(), { limit })).column(table)).toEqual(ids);
  });

  test('--mask leaves no real value, and follows references', async () => {
    const { root, column, summary, notes } = await imported(source(), { mask: ['customers.email', 'customers.name'] });
    const [emails, names] = [await column('customers', 'email'), await column('customers', 'name')];
    expect(new Set(emails).size).toBe(3);
    expect(emails).toEqual(emails.map(() => expect.stringMatching(/@example\./)));
    expect(await column('letters', 'recipient')).toEqual([emails[0], emails[0], emails[2]]);
    expect(names).toEqual([names[2], expect.stringMatching(/^\S+ \S+/), names[0]]);
    expect(notes).toContain('letters.recipient');
    const files = fs.readdirSync(path.join(root, 'db')).map((name) => fs.readFileSync(path.join(root, 'db', name)));
    expect(files.join() + JSON.stringify(summary)).not.toMatch(/corp\.no|Ann Berg|Bo Lie/);
  });
}

/** `makeLarge` gives the URL of a database with some megabytes in a table `a`. */
export function testCutConnection(makeLarge) {
  test('a connection that is lost among the rows leaves nothing written', async () => {
    const url = new URL(await makeLarge());
    const [host, port] = [url.hostname, Number(url.port)];
    const proxy = net.createServer((client) => {
      const server = net.connect(port, host);
      for (const socket of [client, server]) socket.on('error', () => {});
      client.pipe(server).pipe(client);
      server.on('data', () => server.bytesRead > 1_000_000 && client.destroy() && server.destroy());
    });
    await once(proxy.listen(0, host), 'listening');
    url.port = proxy.address().port;
    expect(await refusal(url.href)).toMatch(/table a cannot be read: the server closed the connection/);
    await once(proxy.close(), 'close');
    expect(await refusal(url.href)).toContain('no server answers there');
  });
}

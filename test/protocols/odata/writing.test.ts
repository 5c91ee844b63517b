import { describe, expect, it } from 'vitest';
import { serveShop } from './shop.js';

describe.each(['sqlite', 'hsqldb'])('writing by OData in %s', (dialect) => {
  it('creates with children and parents', async () => {
    const { send, ids } = await serveShop(dialect);
    const body = '{"paidAt":"2024-05-01T10:00:00Z","customer@odata.bind":"/customers(2)","lines":[{"price":"0.10"}]}';
    const { status, text, json } = await send('POST', 'orders', body);
    expect([status, json]).toMatchObject([201, { id: 14, customerId: 2, paidAt: '2024-05-01T10:00:00Z' }]);
    expect(text).toContain('"lines":[{"id":9007199254740994,"orderId":14,"quantity":null,"price":0.1}]');
    expect((await send('POST', 'orders', { customer: { name: 'Bo' } })).json.customer).toMatchObject({
      id: 4,
      name: 'Bo',
    });
    const minimal = await send(
      'POST',
      'customers(4)/orders',
      { paidAt: '2024-05-01T12:00:00.5+02:00' },
      { Prefer: 'return=minimal' },
    );
    expect([minimal.status, minimal.headers['odata-entityid']]).toEqual([204, expect.stringMatching(/orders\(16\)$/)]);
    expect(await ids('customers(4)/orders?$filter=paidAt eq 2024-05-01T10:00:00.5Z')).toBe('16');
  });

  it('changes an entity or one property', async () => {
    const { send, get } = await serveShop(dialect);
    const read = (await get('orders(10)')).json;
    expect((await send('PUT', 'orders(10)', read)).json).toEqual(read);
    expect((await send('PUT', 'orders(10)', { id: 99, status: 'new' })).json).toMatchObject({
      id: 10,
      customerId: 1,
      total: null,
    });
    expect((await send('PATCH', 'orders(10)', { 'customer@odata.bind': null })).json).toMatchObject({
      customerId: null,
      status: 'new',
    });
    const { lines } = (await send('PATCH', 'orders(10)', { lines: [{ id: 101, quantity: 5 }] })).json;
    expect(lines).toEqual([{ id: 101, orderId: 10, quantity: 5, price: 7.5 }]);
    await send('PUT', 'orders(10)/total', { value: 1.25 });
    await send('PUT', 'orders(10)/placed/$value', '2025-01-02');
    expect((await send('DELETE', 'orders(10)/status')).status).toBe(204);
    expect((await get('orders(10)')).json).toMatchObject({ total: 1.25, placed: '2025-01-02', status: null });
  });

  it('keeps nothing of a request that it refuses', async () => {
    const { send, ids } = await serveShop(dialect);
    const refusals = [
      ['POST', 'orders', { customer: {}, stauts: 'x' }, 400, 'Did you mean'],
      ['POST', 'orders', { lines: [{ quantity: 'x' }] }, 400, '"target":"lines/0/quantity"'],
      ['POST', 'orders', { lines: [{ quantity: 1.5 }] }, 400, 'Edm.Int64'],
      ['POST', 'orders', { 'customer@odata.bind': 'orders(10)' }, 400, 'no entity of customers'],
      ['POST', 'orders', { 'lines@odata.bind': ['lines(100)'] }, 501, 'not supported'],
      ['POST', 'orders', { lines: [{ price: '0.12345678901234567890123' }] }, 400, 'lines.0.price cannot hold'],
      ['POST', 'orders', { id: 10 }, 409, 'taken'],
      ['POST', 'orders', '{', 400, 'line 1'],
      ['POST', 'orders?$select=nope', {}, 400, 'nope'],
      ['PATCH', 'orders(10)', { customer: { name: 'x' } }, 501, 'not supported'],
      ['DELETE', 'orders', undefined, 405, 'POST'],
      ['DELETE', 'orders(10)?$filter=false', undefined, 400, '$filter'],
    ];
    for (const [method, url, body, status, message] of refusals)
      expect(await send(method, url, body)).toMatchObject({ status, text: expect.stringContaining(message) });
    expect([await ids('orders'), await ids('customers')]).toEqual(['10 11 12 13', '1 2 3']);
  });

  it('needs the current ETag with "etags"', async () => {
    const { send, get } = await serveShop(dialect, { etags: true });
    const { '@odata.etag': etag } = (await get('orders?$select=id')).json.value[0];
    expect((await get('orders(10)', { 'If-None-Match': etag })).status).toBe(304);
    expect((await send('DELETE', 'orders(10)')).status).toBe(428);
    const { headers } = await send('PATCH', 'orders(10)', { status: 'paid' }, { 'If-Match': etag });
    expect((await send('DELETE', 'orders(10)', undefined, { 'If-Match': etag })).status).toBe(412);
    expect((await send('DELETE', 'orders(10)', undefined, { 'If-Match': headers.etag })).status).toBe(204);
  });

  it('runs a batch in JSON, and undoes only the group that failed', async () => {
    const { send, ids, url } = await serveShop(dialect);
    const requests = [
      { id: 'a', atomicityGroup: 'g', method: 'post', url: 'customers', body: { name: 'Bo' } },
      { id: 'b', atomicityGroup: 'g', method: 'post', url: '$a/orders', body: {} },
      { id: 'c', method: 'post', url: `${url}/odata/orders`, body: { 'customer@odata.bind': '$a' }, dependsOn: ['g'] },
      { id: 'd', atomicityGroup: 'h', method: 'delete', url: '/odata/orders(14)' },
      { id: 'e', atomicityGroup: 'h', method: 'delete', url: 'orders(99)' },
      { id: 'f', method: 'delete', url: 'orders(10)', dependsOn: ['h'] },
      { id: 'i', method: 'get', url: 'orders/$count' },
    ];
    const { responses } = (await send('POST', '$batch', { requests })).json;
    expect(responses.map(({ status }) => status)).toEqual([201, 201, 201, 424, 404, 424, 200]);
    expect(responses.at(-1)).toMatchObject({ id: 'i', body: '6' });
    expect(await ids('customers(4)/orders')).toBe('14 15');
    expect((await send('POST', '$batch', { requests: [requests[5]] })).status).toBe(400);
  });
});

describe('a multipart batch', () => {
  const part = (line, body = '', id = '1') =>
    `Content-Type: application/http\r\nContent-ID: ${id}\r\n\r\n${line} HTTP/1.1\r\nAccept: application/json\r\n\r\n${body}`;
  const joined = (boundary, parts) => `${parts.map((one) => `--${boundary}\r\n${one}\r\n`).join('')}--${boundary}--`;
  const changes = (...parts) => `Content-Type: multipart/mixed; boundary=set\r\n\r\n${joined('set', parts)}`;
  const type = { 'Content-Type': 'multipart/mixed; boundary=all' };
  const batch = joined('all', [
    changes(part('POST customers', '{"name":"Åse"}'), part('POST $1/orders', '{}', '2')),
    changes(part('DELETE orders(10)'), part('DELETE orders(99)', '', '2')),
    part("GET customers?$filter=name eq 'Åse'"),
  ]);
  const statuses = ({ text }) => text.match(/(?<=^HTTP\/1\.1 )\d+/gm).join(' ');

  it('stops at the first change set that fails, which has one response', async () => {
    const { send, ids } = await serveShop();
    expect(statuses(await send('POST', '$batch', batch, type))).toBe('201 201 404');
    expect(await ids('orders')).toBe('10 11 12 13 14');
  });

  it('goes on if the client prefers that', async () => {
    const { send } = await serveShop();
    const answer = await send('POST', '$batch', batch, { ...type, Prefer: 'odata.continue-on-error' });
    expect(statuses(answer)).toBe('201 201 404 200');
    expect(answer.text).toContain('"value":[{"id":4,"name":"Åse"');
  });

  it('is refused if it is cut short', async () => {
    const { send } = await serveShop();
    expect((await send('POST', '$batch', batch.slice(0, -9), type)).json.error.message).toContain('--all--');
  });
});

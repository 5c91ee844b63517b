import { OData } from '@odata/client';
import { xml2json } from 'odata-csdl';
import { expect, it } from 'vitest';
import { serveShop } from './shop.js';

it('serves @odata/client, which reads, writes and batches', async () => {
  const { url } = await serveShop();
  const client = OData.New4({ serviceEndpoint: `${url}/odata/` });
  const orders = client.getEntitySet('orders');
  const open = client.newFilter().field('status').eqString('open').field('total').gt(5);
  const options = client.newOptions().filter(open).orderby('total', 'asc').select(['total']).expand('customer');
  expect(await orders.query(options)).toMatchObject([{ total: 7.5, customer: { country: 'SE' } }, { id: 10 }]);
  const { id } = await orders.create({ status: 'new', lines: [{ quantity: 2 }] });
  await orders.update(id, { total: 9.9 });
  expect(await orders.retrieve(id)).toMatchObject({ status: 'new', total: 9.9 });
  await orders.delete(id);
  await expect(orders.retrieve(id)).rejects.toThrow('no entity of orders has that key');

  for (const run of ['execBatchRequests', 'execBatchRequestsJson']) {
    const responses = await client[run]([
      client.newBatchRequest({ collection: 'orders', method: 'POST', entity: { status: run } }),
      client.newBatchRequest({ collection: 'orders', method: 'PATCH', id: 11, entity: { status: run } }),
      client.newBatchRequest({ collection: 'orders', params: client.newOptions().filter(`status eq '${run}'`) }),
    ]);
    expect(responses.map(({ status }) => status)).toEqual([201, 200, 200]);
    expect((await responses[2].json()).value).toHaveLength(2);
  }
  expect(await orders.count()).toBe(6);
});

it.each(['sqlite', 'hsqldb'])('has $metadata that odata-csdl converts with no complaint, in %s', async (dialect) => {
  const odd = { 'db/2024 Log.csv': 'Price (€),Price ($),<b>\n1,2,x', 'db/Service.csv': 'id,orderId\n1,10' };
  const { get } = await serveShop(dialect, { etags: true }, {}, odd);
  const messages = [];
  const { Mock } = xml2json((await get('$metadata')).text, { strict: true, messages });
  expect(messages).toEqual([]);
  expect(Mock.order).toMatchObject({
    $Key: ['id'],
    total: { $Type: 'Edm.Decimal', $Nullable: true },
    paidAt: { $Type: 'Edm.DateTimeOffset' },
    customer: { $Type: 'Mock.customer', $Partner: 'orders', $ReferentialConstraint: { customerId: 'id' } },
    lines: { $Collection: true },
  });
  expect(Mock.Service.orders.$NavigationPropertyBinding).toMatchObject({ customer: 'customers', lines: 'lines' });
});

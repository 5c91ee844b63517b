import { Client, cacheExchange, fetchExchange } from '@urql/core';
import { auditServer } from 'graphql-http';
import { expect, it } from 'vitest';
import { serveOwn, serveShop } from './shop.js';

it("passes graphql-http's audit", async () => {
  const { url } = await serveShop();
  const results = await auditServer({ url: `${url}/graphql` });
  expect(results.length).toBeGreaterThan(50);
  expect(results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

it('serves urql a query, a paged connection and a mutation', async () => {
  const { url } = await serveOwn();
  const client = new Client({ url: `${url}/graphql`, exchanges: [cacheExchange, fetchExchange] });
  const { data } = await client.query('query($id: ID) { buyer(id: $id) { name } }', { id: '1' });
  expect(data.buyer.name).toBe('Ann Berg');
  const pages = async () => {
    const query =
      'query($after: String) { orders(first: 3, after: $after) { edges { node { id } } pageInfo { hasNextPage endCursor } } }';
    const ids = [];
    for (let info = { hasNextPage: true, endCursor: null }; info.hasNextPage; ) {
      const { orders } = (await client.query(query, { after: info.endCursor })).data;
      ids.push(orders.edges.map(({ node }) => node.id).join(' '));
      info = orders.pageInfo;
    }
    return ids;
  };
  expect(await pages()).toEqual(['10 11 12', '13']);
  const added = await client.mutation('mutation($input: OrderInput!) { addOrder(input: $input) { order { id } } }', {
    input: { customerId: '1' },
  });
  expect(added.data.addOrder.order.id).toBe('14');
  expect(await pages()).toEqual(['10 11 12', '13 14']);
  const { error } = await client.query('{ buyers { nme } }', {});
  expect(error.graphQLErrors[0].message).toContain('Did you mean "name"?');
});

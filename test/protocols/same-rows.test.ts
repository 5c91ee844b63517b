import fc from 'fast-check';
import { expect, it } from 'vitest';
import { serveStubs } from '../support/server.js';
import { tableFiles } from './odata/shop.js';

const seed = 20240131;

/** Values around those of the shop's orders, and of their customers and lines. */
const VALUES = {
  id: [9, 10, 11, 12, 13],
  status: ['open', 'paid', 'Open', "o'pen"],
  placed: ['2024-01-31', '2024-02-10', '2024-02-11', '2024-03-05'],
  total: [0, 0.3, 7.5, 7.51, 47.48],
  'customer.name': ['Ann Berg', "Tom O'Lie", 'Émile Roux'],
  'lines.quantity': [1, 2, 3, 7],
  'lines.price': [0.1, 7.5, 10, 19.99],
};
const ODATA_OPERATORS = { eq: 'eq', ne: 'ne', gt: 'gt', gte: 'ge', lt: 'lt', lte: 'le' };

const condition = fc
  .constantFrom(...Object.keys(VALUES))
  .chain((path) =>
    fc.record({
      path: fc.constant(path),
      operator: fc.constantFrom(...Object.keys(ODATA_OPERATORS)),
      value: fc.constantFrom(...VALUES[path]),
    }),
  )
  // To OData, the name of a customer that is not there differs from every name. To the others, no customer fits.
  .filter(({ path, operator }) => !(path === 'customer.name' && operator === 'ne'));

const question = fc.record({
  // REST's conditions on one relation speak of the same child, so each relation gets one.
  conditions: fc.uniqueArray(condition, { maxLength: 2, selector: ({ path }) => path.split('.')[0] }),
  order: fc.uniqueArray(fc.tuple(fc.constantFrom('status', 'placed', 'total', 'customer.name'), fc.boolean()), {
    maxLength: 2,
    selector: ([path]) => path,
  }),
  limit: fc.integer({ min: 1, max: 5 }),
  offset: fc.constantFrom(0, 0, 0, 1, 2),
});

const nested = (path, inner) => path.split('.').reduceRight((value, name) => ({ [name]: value }), inner);

function restUrl({ conditions, order, limit, offset }) {
  const filters = conditions.map(({ path, operator, value }) => [
    operator === 'eq' ? path : `${path}_${operator}`,
    value,
  ]);
  const sort = [...order.map(([path, isDown]) => (isDown ? '-' : '') + path), 'id'].join();
  const fields = 'id,status,placed,total,customer.id,customer.name,lines.id,lines.price';
  return `/api/orders?${new URLSearchParams([...filters, ...Object.entries({ sort, limit, offset, fields })])}`;
}

function odataUrl({ conditions, order, limit, offset }) {
  const filters = conditions.map(({ path, operator, value }) => {
    const literal = typeof value === 'string' && path !== 'placed' ? `'${value.replaceAll("'", "''")}'` : value;
    const test = `${path.replace('.', '/')} ${ODATA_OPERATORS[operator]} ${literal}`;
    return path.startsWith('lines') ? `lines/any(l: ${test.replace('lines', 'l')})` : test;
  });
  const options = {
    $filter: filters.join(' and ') || 'true',
    $orderby: [...order.map(([path, isDown]) => path.replace('.', '/') + (isDown ? ' desc' : '')), 'id'].join(),
    $top: limit,
    $skip: offset,
    $select: 'id,status,placed,total',
    $expand: 'customer($select=name),lines($select=price)',
  };
  return `/odata/orders?${new URLSearchParams(options)}`;
}

function graphqlUrl({ conditions, order, limit, offset }) {
  const query = `query($where: OrderWhere, $orderBy: [OrderOrderBy!], $limit: Int, $offset: Int) {
    orders(where: $where, orderBy: $orderBy, limit: $limit, offset: $offset) {
      id status placed total customer { id name } lines { id price }
    }
  }`;
  const where = { and: conditions.map(({ path, operator, value }) => nested(path, { [operator]: value })) };
  const orderBy = [...order.map(([path, isDown]) => nested(path, isDown ? 'DESC' : 'ASC')), { id: 'ASC' }];
  return `/graphql?${new URLSearchParams({ query, variables: JSON.stringify({ where, orderBy, limit, offset }) })}`;
}

it.each(['sqlite', 'hsqldb'])('gives the same rows through REST, OData and GraphQL in %s', async (dialect) => {
  const stubs = Object.entries({ rest: '/api', odata: '/odata', graphql: '/graphql' }).map(([api, root]) => ({
    request: { urlPathPattern: `${root}.*` },
    response: { transformers: ['csv'], transformerParameters: { api, root, includeNulls: true } },
  }));
  const { request } = await serveStubs(stubs, {}, Object.fromEntries(tableFiles(dialect)));
  const sizes = new Set();
  const asked = fc.asyncProperty(question, async (one) => {
    const [rest, odata, graphql] = await Promise.all(
      [restUrl, odataUrl, graphqlUrl].map((urlOf) => request(urlOf(one))),
    );
    const rows = graphql.json.data.orders;
    expect({ rest: rest.json.items, odata: odata.json.value }).toEqual({ rest: rows, odata: rows });
    sizes.add(rows.length);
  });
  await fc.assert(asked, { seed, numRuns: 200 });
  expect([...sizes].sort()).toEqual([0, 1, 2, 3, 4]);
});

import { serveFolder } from '../../support/server.js';
import { tableFiles } from '../odata/shop.js';

export const graphqlStub = (keys = {}) => ({
  request: { urlPath: '/graphql' },
  response: { transformers: ['csv'], transformerParameters: { api: 'graphql', ...keys } },
});

/** Serves `files` at `/graphql`. `variables` may be JSON text, for numbers that a double cannot hold. */
export async function serveGraphql(files, keys = {}, options = {}) {
  const mock = await serveFolder({ ...files, 'mappings/graphql.json': graphqlStub(keys) }, options);
  const ask = (query, variables = {}) =>
    mock.request('/graphql', {
      body: `{"query":${JSON.stringify(query)},"variables":${typeof variables === 'string' ? variables : JSON.stringify(variables)}}`,
      headers: { 'Content-Type': 'application/json' },
    });
  /** The data, or the first error's message. */
  const data = async (query, variables) => {
    const { json } = await ask(query, variables);
    return json.errors?.[0].message ?? json.data;
  };
  /** The ids in the answer, or the first error's message. */
  const ids = async (query, variables) => {
    const { json, text } = await ask(query, variables);
    return json.errors?.[0].message ?? [...text.matchAll(/"id":"?(\d+)/g)].map(([, id]) => id).join(' ');
  };
  const problems = async () => (await mock.admin('GET', '/csv/status')).json.problems.map(({ message }) => message);
  return { ...mock, ask, data, ids, problems };
}

export const serveShop = (dialect = 'sqlite', keys = {}, options = {}, files = {}) =>
  serveGraphql({ ...Object.fromEntries(tableFiles(dialect)), ...files }, keys, options);

export const SCHEMA = `
  enum Status { OPEN PAID ON_HOLD }
  enum OrderSort { TOTAL_ASC TOTAL_DESC }
  scalar Money
  interface Node { id: ID! }
  type Buyer implements Node { id: ID! name: String! email: String orders(first: Int, after: String): OrderConnection! ordersCount: Int! }
  type Order implements Node { id: ID! status: Status! total: Money buyer: Buyer lines(limit: Int): [Line!]! }
  type Line { id: ID! quantity: Int price: Float }
  type PageInfo { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }
  type OrderEdge { cursor: String! node: Order! }
  type OrderConnection { totalCount: Int! edges: [OrderEdge!]! nodes: [Order!]! pageInfo: PageInfo! }
  input Range { gte: Money lt: Money }
  input OrderFilter { status: [Status!] total: Range customer_id: ID }
  input LineInput { quantity: Int price: Float }
  input OrderInput { customerId: ID status: Status = OPEN lines: [LineInput!] clientMutationId: String }
  input OrderPatch { id: ID! status: Status total: Money }
  type UserError { message: String }
  type OrderPayload { order: Order clientMutationId: String userErrors: [UserError!]! }
  type Query {
    buyer(id: ID, email: String): Buyer
    buyers(ids: [ID!], skip: Int, after: ID): [Buyer!]!
    orders(status: Status, filter: OrderFilter, orderBy: OrderSort, first: Int, after: String, last: Int, before: String): OrderConnection!
  }
  type Mutation {
    addOrder(input: OrderInput!): OrderPayload!
    updateOrder(input: OrderPatch!): Order
    removeOrder(id: ID!): Boolean!
    deleteLine(id: ID!): ID
  }`;

export const serveOwn = (dialect = 'sqlite', more = '', keys = {}, options = {}, files = {}) =>
  serveShop(dialect, { schema: 'schema.graphql', types: { Buyer: 'customers' }, ...keys }, options, {
    'schema.graphql': SCHEMA + more,
    ...files,
  });

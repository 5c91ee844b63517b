import { csvStub } from '../support/server.js';

const moveTo = (status, after) => ({
  after,
  query: `UPDATE orders SET status = '${status}', log = log || '${status} ' || time('now') || ';' WHERE id = \${id}`,
});

/** An order ships after an hour and arrives after two. `/soon` counts once, a moment later. */
export const ORDERS = {
  'db/orders.csv': 'id,status,log\n1,open,-\n',
  'db/counter.csv': 'n\n0\n',
  'WireMockCsv.json.conf': { tables: { orders: { primaryKey: 'id' } } },
  'mappings/orders.json': {
    mappings: [
      csvStub('/order', {
        query: "INSERT INTO orders (status, log) VALUES ('open', '') RETURNING id",
        later: [moveTo('delivered', 'PT2H'), moveTo('shipped', 'PT1H')],
      }),
      csvStub('/soon', { query: 'SELECT 1', later: [{ after: 'PT0.3S', query: 'UPDATE counter SET n = n + 1' }] }),
      csvStub('/count', { query: 'SELECT n FROM counter', resultType: 'value' }),
    ],
  },
};

export const logOf = async (mock) => (await mock.sql('SELECT log FROM orders WHERE id = 2'))[0]?.log;

/** `/ring` calls `/bell` after a wait. */
export const ringing = (milliseconds) => ({
  request: { urlPath: '/ring' },
  serveEventListeners: [
    {
      name: 'webhook',
      parameters: { url: '{{originalRequest.baseUrl}}/bell', delay: { type: 'fixed', milliseconds } },
    },
  ],
});

import { serveFolder } from '../../support/server.js';

const ROWS = {
  customers: ['1,Ann Berg,NO,ann@example.com', '2,Tom Lie,SE,tom@example.com', '3,Émile Roux,FR,'],
  products: ['1,Tea,19.99', '2,Mug,7.5', '3,Tin,0.1'],
  orders: ['10,1,open,2024-01-31', '11,1,paid,2024-02-10', '12,2,open,2024-03-05', '13,2,paid,', '14,,open,2024-03-05'],
  lines: ['100,10,1,2', '101,10,2,1', '102,11,3,3', '103,12,2,1', '104,13,1,1'],
};

const COLUMNS = {
  customers: { id: 'INTEGER PRIMARY KEY', name: 'VARCHAR(40)', country: 'VARCHAR(2)', email: 'VARCHAR(40)' },
  products: { id: 'INTEGER PRIMARY KEY', label: 'VARCHAR(20)', price: 'DECIMAL(8,2)' },
  orders: { id: 'INTEGER PRIMARY KEY', customerId: 'INTEGER', status: 'VARCHAR(10)', placed: 'DATE' },
  lines: { id: 'INTEGER PRIMARY KEY', orderId: 'INTEGER', productId: 'INTEGER', quantity: 'INTEGER' },
};

const files = (text) => Object.fromEntries(Object.keys(ROWS).map((name) => [`db/${name}.csv`, text(name).join('\n')]));

const declaration = ([name, columns]) => [
  `CREATE TEXT TABLE PUBLIC."${name}"(${Object.entries(columns).map(([column, type]) => `"${column}" ${type}`)})`,
  `SET TABLE PUBLIC."${name}" SOURCE '${name}.csv;encoding=UTF-8'`,
];

/** The same shop for each dialect. */
export const SHOPS = {
  sqlite: files((name) => [Object.keys(COLUMNS[name]).join(), ...ROWS[name]]),
  hsqldb: {
    ...files((name) => ROWS[name]),
    'db/Database.script': Object.entries(COLUMNS).flatMap(declaration).join('\n'),
  },
};

export const RULES = {
  customers: { rules: { email: { unique: true, format: 'email' }, name: { required: true } } },
  orders: {
    references: { customerId: { table: 'customers', onDelete: 'restrict' } },
    rules: { status: { enum: ['open', 'paid'], default: 'open' } },
  },
  lines: {
    references: {
      orderId: { table: 'orders', onDelete: 'cascade' },
      productId: { table: 'products', onDelete: 'setNull' },
    },
    rules: { quantity: { required: true, minimum: 1 } },
  },
};

export const restStub = (request, transformerParameters, response = {}) => ({
  request: typeof request === 'string' ? { urlPathTemplate: request } : request,
  response: { transformers: ['csv'], transformerParameters, ...response },
});

export const API = restStub({ urlPathPattern: '/api/.*' }, { api: 'rest', root: '/api' });

export async function serveShop({ dialect = 'sqlite', stubs = [], configuration = {}, more = {}, options = {} } = {}) {
  const mappings = { 'mappings/api.json': { mappings: [API, ...stubs] }, 'WireMockCsv.json.conf': configuration };
  const server = await serveFolder({ ...SHOPS[dialect], ...mappings, ...more }, options);
  const json = async (path, init) => (await server.request(path, init)).json;
  return {
    ...server,
    json,
    ids: async (path) => (await json(path)).items.map(({ id }) => id),
    send: (method, path, body, headers) => server.request(path, { method, body, headers }),
    problems: async () => (await json('/__admin/csv/status')).problems.map(({ message }) => message),
  };
}

import { serveFolder } from '../../support/server.js';

const TABLES = {
  customers: [
    'id INTEGER,name VARCHAR(40),country VARCHAR(2),email VARCHAR(40),vip BOOLEAN',
    '1,Ann Berg,NO,ann@example.com,true',
    "2,Tom O'Lie,SE,tom@example.com,false",
    '3,Émile Roux,FR,,',
  ],
  orders: [
    'id INTEGER,customerId INTEGER,status VARCHAR(9),placed DATE,paidAt TIMESTAMP,total DECIMAL(18 2)',
    '10,1,open,2024-01-31,2024-01-31 10:15:30.25,47.48',
    '11,1,paid,2024-02-10,2024-02-11 00:00:00,0.30',
    '12,2,open,2024-03-05,,7.50',
    '13,,paid,,2023-12-31 23:59:59,',
  ],
  lines: [
    'id BIGINT,orderId INTEGER,quantity INTEGER,price DECIMAL(18 2)',
    '100,10,2,19.99',
    '101,10,1,7.50',
    '102,11,3,0.10',
    '9007199254740993,12,7,10.00',
  ],
};

export function tableFiles(dialect) {
  const tables = Object.entries(TABLES);
  if (dialect === 'sqlite')
    return tables.map(([name, [head, ...rows]]) => [
      `db/${name}.csv`,
      [head.replace(/ [^,]*/g, ''), ...rows].join('\n'),
    ]);
  const script = tables.flatMap(([name, [head]]) => [
    `CREATE TEXT TABLE "${name}"(${head.replace(/(^|,)(\w+)/g, '$1"$2"').replace('18 2', '18,2')},PRIMARY KEY("id"))`,
    `SET TABLE "${name}" SOURCE '${name}.csv;encoding=UTF-8'`,
  ]);
  const files = tables.map(([name, [, ...rows]]) => [`db/${name}.csv`, rows.join('\n')]);
  return [['db/Database.script', script.join('\n')], ...files];
}

/** Serves `files` at `/odata`. `get` encodes what a URL cannot hold. */
export async function serveOData(files, keys = {}, options = {}, request = {}) {
  const transformerParameters = { api: 'odata', root: '/odata', ...keys };
  const stub = {
    request: { urlPathPattern: '/odata(/.*)?', ...request },
    response: { transformers: ['csv'], transformerParameters },
  };
  const mock = await serveFolder({ ...files, 'mappings/odata.json': stub }, options);
  const send = (method, url, body, headers = {}) =>
    mock.request(`/odata/${encodeURI(url).replaceAll('+', '%2B')}`, {
      method,
      body,
      headers: { 'Content-Type': 'application/json', ...headers },
    });
  const get = (url, headers) => send('GET', url, undefined, headers);
  /** The ids of the entities, or the status and the message. */
  const ids = async (url) => {
    const { status, json, text } = await get(url);
    if (status !== 200) return `${status} ${json.error.message}`;
    return [...text.matchAll(/"id":(\d+)/g)].map(([, id]) => id).join(' ');
  };
  return { ...mock, send, get, ids };
}

export const serveShop = (dialect = 'sqlite', keys = {}, options = {}, files = {}) =>
  serveOData({ ...Object.fromEntries(tableFiles(dialect)), ...files }, keys, options);

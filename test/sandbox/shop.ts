import { csvStub, stub } from '../support/server.js';

export const HOURS_ID = '11111111-1111-4111-8111-111111111111';

const door = (from, to, body) =>
  stub('/door', body, { scenarioName: 'door', requiredScenarioState: from, newScenarioState: to });

export const SHOP = {
  'db/books.csv': 'id,title,stock\n1,Tides,3\n2,Fog,0\n',
  'db/loans.csv': 'id,reader\n1,Mina\n',
  'WireMockCsv.json.conf': { tables: { books: { primaryKey: 'id' }, loans: { primaryKey: 'id' } } },
  'mappings/shop.json': {
    mappings: [
      csvStub('/books/{id}', { query: 'SELECT stock FROM books WHERE id = ${id}', resultType: 'value' }),
      csvStub('/take/{id}', {
        query: 'UPDATE books SET stock = stock - 1 WHERE id = ${id} RETURNING stock',
        resultType: 'value',
      }),
      csvStub('/lend/{reader}', {
        query: "INSERT INTO loans (reader) VALUES ('${reader}') RETURNING id",
        resultType: 'value',
      }),
      csvStub('/loans', { query: 'SELECT reader FROM loans', resultType: 'array' }),
      stub('/hours', '9-17', { id: HOURS_ID }),
      door('Started', 'open', 'locked'),
      door('open', undefined, 'open'),
    ],
  },
};

export const inBox = (name, init = {}) => ({ ...init, headers: { ...init.headers, 'X-Mock-Sandbox': name } });

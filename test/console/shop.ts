import { csvStub } from '../support/server.js';

export const shop = {
  'db/people.csv': "id,name\n1,Ada\n2,Sam O'Neil\n",
  'db/pets.csv': 'owner,pet\n1,cat\n1,owl\n',
};
export const withStubs = (...mappings) => ({ ...shop, 'mappings/stubs.json': { mappings } });
export const person = csvStub('/people/{id}', {
  query: 'SELECT * FROM people WHERE id = ${id}',
  resultType: 'object',
  subqueries: { pets: { query: 'SELECT pet FROM pets WHERE owner = ${id}', resultType: 'array' } },
});

import { serveFolder } from '../../support/server.js';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const [TEXT, INTEGER, BOOLEAN] = ['string', 'integer', 'boolean'].map((type) => ({ type }));
export const object = (properties, required = [], more = {}) => ({ type: 'object', properties, required, ...more });
export const array = (items, more = {}) => ({ type: 'array', items, ...more });

/** A response or a request body. */
export const json = (schema, more = {}, type = 'application/json') => ({
  description: '',
  content: { [type]: { schema, ...more } },
});
export const answering = (schema, more = {}) => ({ responses: { 200: json(schema) }, ...more });
export const parameter = (where, name, schema, more = {}) => ({
  in: where,
  name,
  schema,
  required: where === 'path',
  ...more,
});

export const contractOf = (paths, schemas = {}, more = {}) => ({
  openapi: '3.0.3',
  info: { title: 'Kennel', version: '1' },
  paths,
  ...more,
  components: { schemas, ...more.components },
});

export const sending = (body, method = 'POST', type = 'application/json') => ({
  method,
  body,
  headers: { 'Content-Type': type },
});

/** Serves `api.json`, named in the configuration. */
export async function serveContract(contract, validation = 'soft', files = {}, options = {}) {
  const configuration = { openapi: { file: 'api.json', validation } };
  const mock = await serveFolder({ 'api.json': contract, 'WireMockCsv.json.conf': configuration, ...files }, options);
  return { ...mock, violations: async () => (await mock.admin('GET', '/csv/violations')).json.violations };
}

import { ProtocolModule } from '../data/api-endpoint.js';

/** The protocols over the row API, by the value of `api`. A stub with `table` is `rest`. */
export const PROTOCOLS: Readonly<Record<string, ProtocolModule>> = {
  rest: new ProtocolModule('protocols/rest/api.js', () => import('./rest/api.js')),
  odata: new ProtocolModule('protocols/odata/api.js', () => import('./odata/api.js')),
  graphql: new ProtocolModule('protocols/graphql/api.js', () => import('./graphql/api.js')),
};

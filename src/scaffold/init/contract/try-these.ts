import { type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import { jsonMedia } from '../../../protocols/openapi/media-types.js';
import type { Parameter } from '../../../protocols/openapi/operation.js';
import { VARIABLE } from '../../../protocols/openapi/router.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import { authorizationWord } from '../../../protocols/openapi/validation/security.js';
import { simpleText } from '../../../protocols/openapi/validation/styles.js';
import { shellWord } from '../examples.js';
import type { Endpoint } from './resource.js';
import type { Store } from './tables.js';
import { valueAt } from './views.js';

const KINDS: readonly Endpoint['kind'][] = ['list', 'get', 'create', 'delete'];
const LONGEST_BODY = 400;

/** A request that keeps to the contract, about the row `row`. */
function curl({ schemas }: Store, { operation, scope, key, input }: Endpoint, row: JsonObject): string | undefined {
  const { parameters, security, body } = operation.signature();
  const textOf = ({ name, schema, examples, explode }: Parameter): string =>
    simpleText(examples.first ?? makeValue(schemas, schema, { name, direction: 'request' }).value, explode);
  const values = [
    ...parameters.filter((one) => one.required).map((one) => ({ where: one.in, name: one.name, text: textOf(one) })),
    ...(security[0] ?? []).map((scheme) => {
      const word = authorizationWord(scheme);
      const { in: where, name } = scheme.definition;
      return word
        ? { where: 'header', name: 'Authorization', text: `${word} any` }
        : { where, name: String(name), text: 'any' };
    }),
  ];
  const at = (place: string): [string, string][] =>
    values.filter(({ where }) => where === place).map(({ name, text }) => [name, text]);
  const path = operation.path.replace(VARIABLE, (_, name: string) => {
    const field = [...scope, key].find((one) => one?.name === name)?.field ?? '';
    return encodeURIComponent(String(valueAt(row, [field])));
  });
  const media = input && jsonMedia(body?.content ?? []);
  const json =
    media &&
    stringifyJson(
      media.examples.first ?? makeValue(schemas, media.schema, { direction: 'request', variant: 100 }).value,
    );
  if (input && (!json || json.length > LONGEST_BODY)) return undefined;
  const words = [
    ...(operation.method === 'GET' ? [] : ['-X', operation.method]),
    `http://localhost:8080${path}${at('query').length > 0 ? `?${new URLSearchParams(at('query'))}` : ''}`,
    ...at('header').flatMap(([name, text]) => ['-H', `${name}: ${text}`]),
    ...at('cookie').flatMap(([name, text]) => ['-b', `${name}=${text}`]),
    ...(json ? ['-H', `Content-Type: ${media.type.includes('*') ? 'application/json' : media.type}`, '-d', json] : []),
  ];
  return `curl ${words.map(shellWord).join(' ')}`;
}

/** Each kind of request once. They work in this order. */
export function tryThese(store: Store, endpoints: readonly Endpoint[], row: JsonObject | undefined): string[] {
  return KINDS.flatMap((kind) => {
    const endpoint = endpoints.find((one) => one.kind === kind);
    const needsRow = endpoint?.key !== undefined || endpoint?.scope.length !== 0;
    return (endpoint && (row || !needsRow) && curl(store, endpoint, row ?? {})) || [];
  });
}

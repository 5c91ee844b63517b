import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { stringifyJson } from '../../../src/base/formats/json/json.js';
import { jsonMedia } from '../../../src/protocols/openapi/media-types.js';
import { readContractFiles } from '../../../src/protocols/openapi/reading/contract-files.js';
import { makeValue } from '../../../src/protocols/openapi/samples/make-value.js';
import { authorizationWord } from '../../../src/protocols/openapi/validation/security.js';
import { simpleText } from '../../../src/protocols/openapi/validation/styles.js';

export const EXAMPLES = path.dirname(createRequire(import.meta.url).resolve('@readme/oas-examples/package.json'));

/** The contracts of @readme/oas-examples, from that folder. */
export const exampleFiles = (kind) =>
  fs
    .readdirSync(EXAMPLES, { recursive: true })
    .map((name) => name.replaceAll(path.sep, '/'))
    .filter((name) => new RegExp(`^\\d\\.\\d/${kind}/.*\\.${kind}$`).test(name))
    .sort();

export const readContract = async (file) => (await readContractFiles(file, path.dirname(file))).contract;

/** The path and options of a request with what an operation requires. `values` are for the path's variables. */
export function callOf({ schemas }, operation, { values = {}, variant = 0, isFull = false } = {}) {
  const { parameters, security, body } = operation.signature();
  const made = (schema, name) =>
    makeValue(schemas, schema ?? { type: 'string' }, { name, variant, direction: 'request' }).value;
  const places = { path: { ...values }, query: {}, header: {}, cookie: {} };
  for (const { name, in: where, required, schema, explode } of parameters) {
    if (required || where === 'path' || (isFull && where === 'query'))
      places[where][name] ??= simpleText(made(schema, name), explode);
  }
  for (const scheme of security[0] ?? []) {
    const word = authorizationWord(scheme);
    if (word) places.header.Authorization = `${word} any`;
    else if (places[scheme.definition.in]) places[scheme.definition.in][scheme.definition.name] = 'any';
  }
  const media = body && (jsonMedia(body.content) ?? body.content[0]);
  const sent = media && made(media.schema ?? {}, '');
  const isForm = media?.type.includes('urlencoded');
  const cookie = Object.entries(places.cookie).map(([name, value]) => `${name}=${value}`);
  const url = operation.path
    .replace(/[#?].*/, '')
    .replace(/\{([^}]*)\}/g, (_, name) => encodeURIComponent(places.path[name] ?? 1));
  return [
    `${encodeURI(url).replaceAll('%25', '%')}?${new URLSearchParams(places.query)}`.replace(/\?$/, ''),
    {
      method: operation.method,
      headers: {
        ...places.header,
        ...(cookie.length > 0 && { Cookie: cookie.join('; ') }),
        ...(media && { 'Content-Type': media.type.includes('*') ? 'application/json' : media.type }),
      },
      body: media && (isForm ? String(new URLSearchParams(sent)) : stringifyJson(sent)),
    },
  ];
}

import { upgradeFromTwoToThree } from '@scalar/openapi-upgrader/2.0-to-3.0';
import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import { essenceOf } from '../media-types.js';
import { atPointer, entriesIn, type Loose, listIn, objectIn } from './loose-json.js';
import type { References } from './references.js';

const FORM_TYPE = /^(?:multipart\/form-data|application\/x-www-form-urlencoded)/i;
const LIST_STYLES: Readonly<Record<string, JsonObject>> = {
  csv: { style: 'form', explode: false },
  ssv: { style: 'spaceDelimited', explode: false },
  tsv: { style: 'tabDelimited', explode: false },
  pipes: { style: 'pipeDelimited', explode: false },
  multi: { style: 'form', explode: true },
};

export const listStyle = ({ collectionFormat }: JsonObject): JsonObject =>
  LIST_STYLES[String(collectionFormat ?? 'csv')] ?? {};

/**
 * One Swagger 2.0 operation as OpenAPI 3.0. The upgrader gets each operation as a document of its own, with shared
 * parts filled in: it throws for a whole document over one flaw, lets the document's `produces` beat an operation's,
 * and keeps only one of several shared form fields.
 */
export function upgradeOperation(operation: JsonObject, parameters: JsonObject[], references: References): JsonObject {
  const typesOf = (key: string): JsonValue[] =>
    [listIn(operation[key]), listIn(references.root[key])].find((types) => types.length > 0) ?? ['application/json'];
  const fields = parameters.filter((parameter) => parameter.in === 'formData');
  const others = parameters.filter((parameter) => parameter.in !== 'formData');
  const responses = entriesIn(operation.responses).map(([status, one]) => [status, references.follow(one)] as const);
  const bare = {
    parameters: others.map(({ schema: _, ...rest }) => rest),
    responses: Object.fromEntries(
      responses.map(([status, { schema, headers = {} }]) => [status, { headers, schema: schema && {} }]),
    ),
  };
  const document = { swagger: '2.0', consumes: typesOf('consumes'), produces: typesOf('produces') };
  const whole = upgradeFromTwoToThree({ ...document, paths: { '/': { get: bare } } }) as JsonObject;
  const upgraded = objectIn(atPointer(whole, '/paths/~1/get'));

  // Schemas and examples go round the upgrader, which would rewrite any `"type": "file"` in an example.
  fillContent(upgraded.requestBody, others.find((parameter) => parameter.in === 'body')?.schema, undefined);
  for (const [status, { schema, examples }] of responses)
    fillContent(objectIn(upgraded.responses)[status], schema, examples);
  for (const parameter of listIn(upgraded.parameters).map(objectIn)) {
    const written = others.find(({ name, in: where }) => name === parameter.name && where === parameter.in);
    if (
      written?.type === 'array' &&
      /sv$|pipes/.test(String(written.collectionFormat)) &&
      written.collectionFormat !== 'csv'
    ) {
      Object.assign(parameter, listStyle(written));
    }
  }
  if (fields.length > 0) upgraded.requestBody = formBody(fields, typesOf('consumes').map(String));
  return { ...operation, parameters: [], ...upgraded };
}

function fillContent(holder: Loose, schema: Loose, examples: Loose): void {
  const content = objectIn(objectIn(holder).content);
  for (const [type, example] of Object.entries(objectIn(examples))) {
    // `produces` and `examples` often differ by a charset.
    const produced = Object.keys(content).filter((one) => essenceOf(one) === essenceOf(type));
    for (const one of produced.length > 0 ? produced : [type])
      if (one === type || objectIn(content[one]).example === undefined) content[one] = { example };
  }
  if (schema !== undefined) for (const media of Object.values(content)) objectIn(media).schema = schema;
  objectIn(holder).content = content;
}

/** The upgrader drops a form field's bounds, items and list format. */
function formBody(fields: readonly JsonObject[], consumes: readonly string[]): JsonObject {
  const required = fields.filter((field) => field.required === true).map(({ name }) => String(name));
  const properties = Object.fromEntries(fields.map((field) => [String(field.name), field]));
  const lists = fields.filter(({ type }) => type === 'array');
  const encoding = Object.fromEntries(lists.map((field) => [String(field.name), listStyle(field)]));
  const declared = consumes.filter((type) => FORM_TYPE.test(type));
  const types = declared.length > 0 ? declared : ['application/x-www-form-urlencoded', 'multipart/form-data'];
  const media = { schema: { type: 'object', properties, required }, encoding };
  return { required: required.length > 0, content: Object.fromEntries(types.map((type) => [type, media])) };
}

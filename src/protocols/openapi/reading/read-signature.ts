import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, ownValue } from '../../../base/formats/json/json.js';
import type { Examples, Location, Media, Parameter, Response, Signature } from '../operation.js';
import { entriesIn, type Loose, listIn, objectIn, textIn } from './loose-json.js';
import type { References } from './references.js';
import { upgradeOperation } from './swagger.js';

const LOCATIONS: readonly Location[] = ['path', 'query', 'header', 'cookie'];
/** OpenAPI describes these elsewhere, and says to ignore them as parameters. */
const RESERVED_HEADERS = /^(?:accept|content-type|authorization)$/i;
/** These say how a body travels, which is the server's business. */
const FRAMING_HEADERS = /^(?:content-(?:type|length|encoding)|transfer-encoding|connection|trailer)$/i;

export function readSignature(written: JsonObject, pathItem: JsonObject, references: References): Signature {
  const { root } = references;
  const all = [...listIn(pathItem.parameters), ...listIn(written.parameters)].map((one) => references.follow(one));
  if (all.some((one) => typeof one.name !== 'string' || typeof one.in !== 'string')) {
    throw new MockError('a parameter lacks its "name" or "in".');
  }
  const own = [...new Map(all.map((one) => [one.in === 'body' ? 'body' : `${one.in} ${one.name}`, one])).values()];
  const operation =
    root.swagger === undefined ? { ...written, parameters: own } : upgradeOperation(written, own, references);
  const { requestBody, responses, security }: JsonObject = operation;
  const body = requestBody === undefined ? undefined : references.follow(requestBody);
  const schemes = objectIn(root.securityDefinitions ?? objectIn(root.components).securitySchemes);
  return {
    parameters: listIn(operation.parameters)
      .map(objectIn)
      .flatMap((one) => {
        const where = LOCATIONS.find((location) => location === one.in);
        const isIgnored = !where || (where === 'header' && RESERVED_HEADERS.test(String(one.name)));
        return isIgnored ? [] : readParameter(String(one.name), where, one, references);
      }),
    body: body && { required: body.required === true, content: readContent(body.content, references) },
    responses: entriesIn(responses).flatMap(([status, one]) => readResponse(status, one, references)),
    security: listIn(security ?? root.security).map((requirement) =>
      Object.keys(objectIn(requirement)).map((name) => ({
        name,
        definition: references.follow(ownValue(schemes, name)),
      })),
    ),
  };
}

export function readParameter(name: string, where: Location, written: JsonObject, references: References): Parameter {
  const [media] = readContent(written.content, references);
  const style = textIn(written.style) ?? (where === 'query' || where === 'cookie' ? 'form' : 'simple');
  const examples = readExamples(written, references);
  return {
    name,
    in: where,
    required: written.required === true,
    style,
    explode: typeof written.explode === 'boolean' ? written.explode : style === 'form',
    allowsEmpty: written.allowEmptyValue === true,
    mediaType: media?.type,
    schema: media ? media.schema : written.schema,
    examples: examples.first === undefined && media ? media.examples : examples,
  };
}

function readResponse(status: string, written: JsonValue, references: References): Response[] {
  if (!/^(?:[1-5](?:\d\d|XX)|default)$/i.test(status)) return [];
  const { headers, content } = references.follow(written);
  const declared = Object.entries(objectIn(headers)).filter(([name]) => !FRAMING_HEADERS.test(name));
  return [
    {
      status: /^\d/.test(status) ? status.toUpperCase() : 'default',
      headers: declared.map(([name, one]) => readParameter(name, 'header', references.follow(one), references)),
      content: readContent(content, references),
    },
  ];
}

function readContent(content: Loose, references: References): Media[] {
  return Object.entries(objectIn(content)).map(([type, written]) => {
    const media = references.follow(written);
    return {
      type,
      schema: media.schema,
      examples: readExamples(media, references),
      encoding: objectIn(media.encoding),
    };
  });
}

function readExamples({ example, examples }: JsonObject, references: References): Examples {
  const named = new Map<string, JsonValue>();
  const files = new Map<string, Buffer>();
  for (const [name, written] of Object.entries(objectIn(examples))) {
    const holder = isJsonObject(written) ? references.follow(written) : { value: written };
    const file = references.exampleFile(holder);
    const value = file ? file.value : references.example(holder.value);
    if (value !== undefined) named.set(name, value);
    if (file) files.set(name, file.bytes);
  }
  if (example !== undefined) return { first: references.example(example), named, files };
  const [firstName] = named.keys();
  return { first: [...named.values()][0], firstName, named, files };
}

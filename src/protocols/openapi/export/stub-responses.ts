import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import { definedHeaders, headerValue } from '../../../base/http/header-list.js';
import type { Settings } from '../../../base/settings/options.js';
import type { Inspection } from '../../../data/transformer/inspect.js';
import type { BodyFiles } from '../../../stubs/files/body-files.js';
import type { Stub } from '../../../stubs/stub.js';
import { essenceOf, isJsonType } from '../media-types.js';
import { csvAnswerKinds } from '../shapes/csv-answers.js';
import { type CellSchema, schemaOfValues } from '../shapes/json-schemas.js';
import { fixedAnswer } from '../stubs/fixed-answer.js';

/** One answer that a stub can give. */
export interface StubResponse {
  readonly status: string;
  /** Undefined for no body. */
  readonly type: string | undefined;
  /** Undefined where the body may be anything, even no JSON under a JSON type. */
  readonly schema: JsonObject | undefined;
  readonly example?: JsonValue | undefined;
  readonly headers: readonly string[];
}

export const ANY_TYPE = '*/*';
const MAX_EXAMPLE = 4096;
const ERROR: JsonObject = { type: 'object', properties: { error: { type: 'string' } }, required: ['error'] };

function contentOf(
  declared: string | undefined,
  body: string | Buffer | undefined,
): Omit<StubResponse, 'status' | 'headers'> {
  const type =
    declared === undefined || !/^[\w.+-]+\/[\w.+-]+$/.test(essenceOf(declared)) ? undefined : essenceOf(declared);
  if (body === undefined || body.length === 0)
    return { type: body === undefined ? (type ?? ANY_TYPE) : type, schema: undefined };
  try {
    if (declared === undefined || isJsonType(declared)) {
      const value = parseJson(String(body).replace(/^\uFEFF/, ''));
      return {
        type: type ?? 'application/json',
        schema: schemaOfValues([value]),
        example: body.length <= MAX_EXAMPLE ? value : undefined,
      };
    }
  } catch {
    // It is text, or broken on purpose.
  }
  return {
    type: type ?? ANY_TYPE,
    schema: type?.startsWith('text/') && !isJsonType(type) ? { type: 'string' } : undefined,
  };
}

const statusKey = (status: number | undefined): string =>
  status !== undefined && status >= 100 && status <= 599 ? String(status) : 'default';

export function stubResponses(
  stub: Stub,
  inspection: Inspection | undefined,
  cellSchema: CellSchema,
  files: BodyFiles,
  settings: Settings,
): StubResponse[] {
  const written = [
    ...definedHeaders(stub.mapping.response.headers).map(([name]) => name),
    ...Object.keys(inspection?.plan.fromRow?.headers ?? {}),
  ];
  const headers = written.filter((name) => !/^(?:content-(?:type|length|encoding)|transfer-encoding)$/i.test(name));
  if (inspection) {
    const own = csvAnswerKinds(stub.mapping, inspection, cellSchema).map(
      ({ status, type, schema, body }): StubResponse => {
        const content = contentOf(type ?? ANY_TYPE, body);
        if (status === 204 || status === 304)
          return { status: String(status), type: undefined, schema: undefined, headers };
        return {
          status: statusKey(status),
          headers,
          ...content,
          ...(body === undefined && isJsonType(type ?? '') ? { schema } : {}),
        };
      },
    );
    const takesValues = inspection.inputs.length > 0 || inspection.plan.filters.length > 0;
    const inserts = [...inspection.statements.values()].some(({ shown }) => /^\s*INSERT\b/i.test(shown));
    const errors = [...(takesValues ? ['400'] : []), ...(inserts ? ['409'] : [])];
    return [...own, ...errors.map((status) => ({ status, type: 'application/json', schema: ERROR, headers: [] }))];
  }
  const answer = fixedAnswer(stub, files, settings);
  if (!answer) return [{ status: 'default', type: ANY_TYPE, schema: undefined, headers: [] }];
  const isPacked = headerValue(answer.headers, 'content-encoding') !== undefined;
  const content = contentOf(headerValue(answer.headers, 'content-type'), isPacked ? undefined : answer.body);
  return [{ status: statusKey(answer.status), headers, ...content }];
}

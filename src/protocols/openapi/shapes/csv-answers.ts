import type { JsonObject } from '../../../base/formats/json/json.js';
import { definedHeaders, headerValue } from '../../../base/http/header-list.js';
import type { Inspection } from '../../../data/transformer/inspect.js';
import { type StubMapping, TEMPLATE_TRANSFORMER } from '../../../stubs/mapping.js';
import type { CellSchema } from './json-schemas.js';
import { resultSchema } from './result-schema.js';

/** One kind of answer that a csv stub gives. */
export interface CsvAnswerKind {
  /** Undefined where a row gives it. */
  readonly status: number | undefined;
  /** Undefined where only a request tells. */
  readonly type: string | undefined;
  readonly schema: JsonObject | undefined;
  /** The text of `noLines.response`. */
  readonly body?: string;
  readonly isForNoRows: boolean;
}

export function csvAnswerKinds(
  { response }: StubMapping,
  inspection: Inspection,
  cellSchema: CellSchema,
): CsvAnswerKind[] {
  const { noLines, fromRow, stream, root } = inspection.plan;
  const declared = headerValue(definedHeaders(response.headers).flat(), 'content-type');
  const hasBody = [response.body, response.jsonBody, response.bodyFileName].some((body) => body !== undefined);
  const isRendered = (hasBody && response.transformers?.includes(TEMPLATE_TRANSFORMER)) || stream !== undefined;
  const isTypeOpen =
    declared?.includes('{{') || Object.keys(fromRow?.headers ?? {}).some((name) => /^content-type$/i.test(name));
  const usual = isRendered && response.jsonBody === undefined ? undefined : 'application/json';
  const type = isTypeOpen ? undefined : (declared ?? usual);
  const schemaOf = (mayBeEmpty: boolean): JsonObject | undefined =>
    isRendered ? undefined : resultSchema(inspection, cellSchema, mayBeEmpty);

  const canLackRows = !noLines.fallThrough && (root.node.kind === 'condition' || root.node.query !== undefined);
  const status = noLines.status ?? response.status;
  const isApart = noLines.response !== undefined || status !== response.status;
  const withRows = { type, schema: schemaOf(canLackRows && !isApart), isForNoRows: false };
  const kinds: CsvAnswerKind[] = [{ ...withRows, status: response.status }];
  if (fromRow?.status !== undefined) kinds.push({ ...withRows, status: undefined });
  if (!canLackRows || !isApart) return kinds;
  if (!noLines.response) return [...kinds, { status, type, schema: schemaOf(true), isForNoRows: true }];
  const own = declared?.includes('{{')
    ? undefined
    : (declared ?? (noLines.response.isJson ? 'application/json' : 'text/plain'));
  return [...kinds, { status, type: own, schema: undefined, body: noLines.response.body, isForNoRows: true }];
}

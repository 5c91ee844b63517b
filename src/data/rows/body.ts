import { suggestion } from '../../base/errors/nearest.js';
import {
  ExactNumber,
  isJsonObject,
  type JsonObject,
  type JsonValue,
  setOwn,
  stringifyJson,
} from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { needsOf, readTyped } from '../expressions/typed-values.js';
import type { Relation, TableModel } from '../model/model.js';
import { fieldName } from '../model/names.js';
import type { Column } from '../model/table.js';
import { NULL_DATUM, textDatum } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';
import { datumOf } from '../transformer/body-paths.js';
import type { FieldFault } from './faults.js';

export type UnknownFields = 'drop' | 'refuse' | 'keep';

export interface BodyOptions {
  /** The default is `drop`. */
  readonly unknownFields?: UnknownFields | undefined;
  /** Fields that answers have though they are no columns, and that a caller may therefore send back. */
  readonly passedOver?: readonly string[];
  /** Columns whose fields are passed over. */
  readonly readOnly?: readonly Column[];
  /** Whether children may be written to that table. If not, their field is an unknown one. */
  reaches?(table: TableModel): boolean;
}

/** A JSON object, sorted into what it means to a table. */
export interface Body {
  readonly cells: Map<Column, Datum>;
  readonly children: [Relation, readonly JsonValue[]][];
  /** The fields that are no columns, if they are to be kept. */
  readonly extraFields: JsonObject;
  readonly faults: FieldFault[];
}

/** Undefined if the column cannot take it. Text that spells a number, a boolean or a date will do for one. */
export function cellDatum(column: Column, value: JsonValue): Datum | undefined {
  const { type } = column;
  if (value === null) return NULL_DATUM;
  if (type === 'json') return { ...textDatum(stringifyJson(value)), json: stringifyJson(value) };
  if (typeof value === 'object' && !(value instanceof ExactNumber)) return undefined;
  if (type === 'text') return textDatum(String(value));
  const datum = readTyped(String(value), column, false);
  if (type === 'integer' || type === 'decimal' || type === 'boolean') return datum;
  // A timestamp is served as it was written.
  return datum && typeof value === 'string' && /^\d{4}-/.test(value) ? datumOf(value, true) : datum;
}

/** `{"address": {"city": …}}` is the column `address__city`, as in answers. A parent's row is passed over. */
export function readBody(table: TableModel, object: JsonObject, options: BodyOptions): Body {
  const { unknownFields, passedOver, readOnly = [], reaches } = options;
  const body: Body = { cells: new Map(), children: [], extraFields: {}, faults: [] };
  const fault = (field: string, message: string, value?: JsonValue): void => {
    const found = value === undefined ? '' : `, but is ${stringifyJson(value).slice(0, 60)}`;
    body.faults.push({ field, message: message + found });
  };
  const read = (fields: JsonObject, above: string, extras: JsonObject): void => {
    for (const [key, value] of Object.entries(fields)) {
      const field = above + key;
      const column = table.column(field);
      if (!column && passedOver?.includes(field)) continue;
      const named = column || above ? undefined : table.relation(key);
      const relation = named && reaches?.(named.target) !== false ? named : undefined;
      const inner = column || relation ? [] : columnsInside(table, field);
      if (column ? readOnly.includes(column) : inner.length > 0 && inner.every((one) => readOnly.includes(one)))
        continue;
      if (column) {
        const datum = cellDatum(column, value);
        if (!datum) fault(field, `must be ${needsOf(column)}`, value);
        else if (body.cells.has(column)) fault(field, 'is given twice');
        else body.cells.set(column, datum);
      } else if (relation) {
        if (relation.kind === 'parent' || value === null) continue;
        if (Array.isArray(value)) body.children.push([relation, value]);
        else fault(field, `must be a list of rows of ${relation.target.name}`, value);
      } else if (inner.length > 0) {
        const innerExtras: JsonObject = {};
        if (value === null) for (const one of inner) body.cells.set(one, NULL_DATUM);
        else if (isJsonObject(value)) read(value, `${field}.`, innerExtras);
        else fault(field, 'must be an object', value);
        if (Object.keys(innerExtras).length > 0) setOwn(extras, key, innerExtras);
      } else if (unknownFields === 'keep') setOwn(extras, key, value);
      else if (unknownFields === 'refuse') {
        const hint = suggestion(field, table.columns.map(fieldName)).replace(/ The choices.*|\?$/s, '');
        fault(field, `is no field of ${table.name}${hint && ` (${hint.trim().replace('D', 'd')}?)`}`);
      }
    }
  };
  read(object, '', body.extraFields);
  return body;
}

function columnsInside({ columns }: TableModel, field: string): Column[] {
  const start = `${field.toLowerCase()}.`;
  return columns.filter((column) => column.name.includes('__') && fieldName(column).toLowerCase().startsWith(start));
}

/** `upper` over `lower`, also inside objects that both have. */
export function mergeFields(lower: JsonObject, upper: JsonObject): JsonObject {
  const merged = { ...lower };
  for (const [key, value] of Object.entries(upper)) {
    const below = Object.hasOwn(merged, key) ? merged[key] : undefined;
    setOwn(merged, key, isJsonObject(below) && isJsonObject(value) ? mergeFields(below, value) : value);
  }
  return merged;
}

/** Of JSON text that we have written ourselves. */
export const objectIn = (json = '{}'): JsonObject => parseJson(json, Number.POSITIVE_INFINITY) as JsonObject;

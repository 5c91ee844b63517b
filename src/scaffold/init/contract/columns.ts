import { isJsonObject } from '../../../base/formats/json/json.js';
import { fieldPath } from '../../../data/model/names.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { keyword } from '../../../protocols/openapi/schemas/merge.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { alternativesOf, possibleTypes } from '../../../protocols/openapi/validation/typed-text.js';
import type { NewColumn } from '../../description.js';
import type { Resource } from './resource.js';
import { fitsInMapping } from './sql-values.js';
import { propertiesOf, requiredOf } from './views.js';

const DEEPEST_COLUMN = 3;
const SCALAR_TYPES: Readonly<Record<string, NewColumn['type']>> = {
  integer: 'integer',
  number: 'decimal',
  'integer number': 'decimal',
  boolean: 'boolean',
  string: 'text',
  'string date': 'date',
  'string date-time': 'timestamp',
};

export const typesOf = (schemas: Schemas, schema: Loose): string[] =>
  [...possibleTypes(schemas, schema)].filter((type) => type !== 'null').sort();

/** What is not of one scalar type is kept as JSON. */
export function columnTypeOf(schemas: Schemas, schema: Loose): NewColumn['type'] {
  const types = typesOf(schemas, schema).join(' ');
  const texts = alternativesOf(schemas, schema).filter((one) => one.types?.includes('string'));
  const formats = [...new Set(texts.map((one) => keyword(one, 'format')))].join(',');
  return SCALAR_TYPES[`${types} ${formats}`] ?? SCALAR_TYPES[types] ?? 'json';
}

/** Whether a header, and a label in SQL, can stand for these keys. */
export function isLabel(path: readonly string[]): boolean {
  const label = path.join('__');
  return (
    fitsInMapping(label) && /^[^\s#]([^\p{Cc}]*\S)?$/u.test(label) && fieldPath(label).join('\n') === path.join('\n')
  );
}

/** An object is spread over `a__b` columns only if it is always there: an absent one would come back as `{}`. */
export function newColumns(schemas: Schemas, { fields, row }: Resource): NewColumn[] {
  const columnsOf = (path: readonly string[], schema: Loose, isRequired: boolean): NewColumn[] => {
    const merged = schemas.merge(schema);
    const inner = [...propertiesOf(schemas, schema, 'response')];
    const isOpen =
      merged.nullable || merged.choices.length > 0 || isJsonObject(keyword(merged, 'additionalProperties'));
    const isSpread = isRequired && !isOpen && path.length < DEEPEST_COLUMN && inner.length > 0;
    if (isSpread && inner.every(([name]) => isLabel([...path, name]))) {
      return inner.flatMap(([name, one]) => columnsOf([...path, name], one, merged.required.has(name)));
    }
    return isLabel(path) ? [{ name: path.join('__'), type: columnTypeOf(schemas, schema) }] : [];
  };
  const required = requiredOf(schemas, row);
  const all = [...fields].flatMap(([name, schema]) => columnsOf([name], schema, required.has(name)));
  const names = all.map(({ name }) => name.toLowerCase());
  return all.filter(({ name }, at) => names.indexOf(name.toLowerCase()) === at);
}

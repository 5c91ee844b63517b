import type { JsonObject } from '../../../base/formats/json/json.js';
import { fieldPath } from '../../../data/model/names.js';
import type { TableReport } from '../../../data/model/table.js';
import type { CustomParameter } from '../../../data/transformer/custom-parameters.js';
import type { Inspection } from '../../../data/transformer/inspect.js';
import type { Node, ScopedNode } from '../../../data/transformer/plan.js';
import { Query } from '../../../data/transformer/query.js';
import { anyOf, type CellSchema, type Field, objectSchema, orNull } from '../shapes/json-schemas.js';
import { type Use, usesOf } from './input-types.js';

export const TEXT: JsonObject = { type: 'string' };

/** What a csv stub reads of a request. */
export interface CsvInputs {
  /** By placeholder, as written: `id`, `request.headers.X-City`. */
  readonly named: ReadonlyMap<string, JsonObject>;
  /** The query parameters of its filters. */
  readonly filters: ReadonlyMap<string, JsonObject>;
  readonly jsonBody: JsonObject | undefined;
  readonly readsXml: boolean;
}

function partsOf({ customParameters, node }: ScopedNode): (Query | CustomParameter)[] {
  const ofNode = (one: Node): (Query | CustomParameter)[] =>
    one.kind === 'condition'
      ? [one.query, ...[...one.branches.values(), one.otherwise].flatMap(ofNode)]
      : [...(one.query ? [one.query] : []), ...one.subqueries.flatMap(({ nodes }) => nodes.flatMap(partsOf))];
  return [...customParameters.map((one) => (one.source instanceof Query ? one.source : one)), ...ofNode(node)];
}

/** Dates stay text, since a comparison also takes a year, a month or the file's own spelling. */
function textSchema({ kind, column }: Use): JsonObject {
  if (kind === 'count') return { type: 'integer' };
  if (kind === 'list') return { type: 'array', items: TEXT };
  if (column?.type === 'integer') return { type: kind === 'range' ? 'number' : 'integer' };
  return column?.type === 'decimal' ? { type: 'number' } : column?.type === 'boolean' ? { type: 'boolean' } : TEXT;
}

function filtersOf({ name: table, columns }: TableReport): [string, JsonObject][] {
  const forms = columns.flatMap(({ name, type }): [string, JsonObject][] => {
    const field = fieldPath(name).join('.');
    const [equal, range] = [
      textSchema({ kind: 'equal', column: { type, table } }),
      textSchema({ kind: 'range', column: { type, table } }),
    ];
    const isOrdered = !['text', 'boolean', 'json'].includes(type);
    return [
      [field, equal],
      [`${field}_ne`, equal],
      ...(isOrdered ? ['gte', 'gt', 'lte', 'lt'] : []).map((suffix): [string, JsonObject] => [
        `${field}_${suffix}`,
        range,
      ]),
      ...(type === 'text' || type === 'json' ? [[`${field}_like`, TEXT] as [string, JsonObject]] : []),
      [`${field}_null`, { type: 'boolean' }],
    ];
  });
  return [['q', TEXT], ...forms];
}

/** The keys of a JSONPath, as far as they are plain ones, and whether that is all of it. */
function keysOf(path: string): { keys: string[]; isWhole: boolean } {
  const steps = [...path.slice(1).matchAll(/\.([\p{L}\p{N}_-]+)(?![\p{L}\p{N}_(-])|\['([^'\\]*)'\]/guy)];
  return {
    keys: steps.map(([, plain, quoted]) => plain ?? quoted ?? ''),
    isWhole: steps.map(([step]) => step).join('') === path.slice(1),
  };
}

export function csvInputs(
  { plan, inputs }: Inspection,
  tables: readonly TableReport[],
  cellSchema: CellSchema,
): CsvInputs {
  const uses = new Map<string, Use[]>(inputs.map((name) => [name, []]));
  const filters: [string, JsonObject][] = [];
  const fields: Field[] = [];
  for (const part of new Set(partsOf(plan.root))) {
    if (part instanceof Query) {
      for (const [at, use] of usesOf(part, tables).entries()) if (use) uses.get(part.inputs[at]?.name ?? '')?.push(use);
      continue;
    }
    const { keys, source } = part;
    const table =
      'table' in keys ? tables.find(({ name }) => name.toLowerCase() === keys.table.toLowerCase()) : undefined;
    if (!table) uses.get(String(source))?.push({ kind: 'other' });
    else if (keys.action === 'filter') filters.push(...filtersOf(table));
    else {
      for (const { name, type } of table.columns)
        fields.push({ path: fieldPath(name), schema: orNull(cellSchema(type, table.name)), isRequired: false });
    }
  }
  const named = new Map<string, JsonObject>();
  let [readsJson, readsXml, isObject] = [false, false, true];
  for (const [name, all] of uses) {
    const path = /^@[{[]\s*(.*?)\s*[}\]]$/s.exec(name)?.[1];
    if (path === undefined) {
      const schema = anyOf(all.map(textSchema));
      named.set(name, schema.type ? schema : TEXT);
    } else if (path.startsWith('/')) readsXml = true;
    else {
      readsJson = true;
      const { keys, isWhole } = keysOf(path.startsWith('$') ? path : `$.${path}`);
      const schemas = all.map(({ kind, column }) =>
        isWhole && kind === 'equal' ? cellSchema(column?.type, column?.table) : {},
      );
      if (keys.length > 0) fields.push({ path: keys, schema: orNull(anyOf(schemas)), isRequired: false });
      else if (!isWhole) isObject = false;
    }
  }
  const body =
    fields.length > 0 && isObject
      ? objectSchema(fields, (schema) => ({ schema: orNull(schema), isRequired: false }))
      : {};
  return { named, filters: new Map(filters), jsonBody: readsJson ? body : undefined, readsXml };
}

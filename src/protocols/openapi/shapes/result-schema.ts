import type { JsonObject } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import { fieldPath } from '../../../data/model/names.js';
import type { ColumnType } from '../../../data/model/table.js';
import type { ResultColumn as Untyped } from '../../../data/sql/dialect.js';
import type { Inspection } from '../../../data/transformer/inspect.js';
import type { Node, RowsNode } from '../../../data/transformer/plan.js';
import type { Query } from '../../../data/transformer/query.js';
import { labelOf } from '../../../data/transformer/row-shape.js';
import { anyOf, type CellSchema, type Field, objectSchema, orNull, schemaOfValues } from './json-schemas.js';

type ResultColumn = Untyped & { readonly type?: ColumnType; readonly neverNull?: boolean };

const RESULT = '\0result';

/** A request can choose the columns when it fills a name, or splices SQL, ahead of the sort order. */
function hasOpenColumns(query: Query): boolean {
  const { slots, texts } = query.layOut([]).layout;
  const namesOne = slots.some(
    ({ position }, at) =>
      (position === 'name' || position === 'quotedName') && !/\bORDER\s+BY\b/i.test(texts.slice(0, at + 1).join(' ')),
  );
  return (
    namesOne ||
    query.inputs.some(({ isRaw }, at) => isRaw && !/\bWHERE\b/i.test(query.texts.slice(0, at + 1).join(' ')))
  );
}

/**
 * The JSON Schema of what a csv stub answers, with its `structure`. `mayBeEmpty` includes the answer for no rows.
 * An object whose fields are known has `properties`, and no others than those.
 */
export function resultSchema(
  { plan, statements }: Inspection,
  cellSchema: CellSchema,
  mayBeEmpty: boolean,
): JsonObject {
  const columnsOf = ({ query }: RowsNode): readonly ResultColumn[] | undefined => {
    if (!query) return [];
    return hasOpenColumns(query) ? undefined : statements.get(query)?.columns;
  };

  const ofRow = (node: RowsNode, columns: readonly ResultColumn[], isSure: boolean): JsonObject => {
    const field = (label: string, schema: JsonObject, isNeverNull: boolean): Field => ({
      path: fieldPath(label),
      schema: node.includeNulls && !isNeverNull ? orNull(schema) : schema,
      isRequired: node.includeNulls || isNeverNull,
    });
    const cells = columns.flatMap((column) => {
      const label = labelOf(column, node.aliases);
      return node.mask.includes(label)
        ? []
        : field(label, cellSchema(column.type, column.table), column.neverNull === true);
    });
    const results = node.subqueries.map(({ field: label, nodes, isArray }) => {
      const schema = anyOf(nodes.map((scoped) => ofNode(scoped.node, true, false)));
      return isArray
        ? field(label, { type: 'array', items: schema }, true)
        : field(
            label,
            schema,
            nodes.every((scoped) => !givesValue(scoped.node)),
          );
    });
    const { required, ...rest } = objectSchema([...cells, ...results], (schema) => ({ schema, isRequired: true }));
    return isSure && required ? { ...rest, required } : rest;
  };

  const ofNode = (node: Node, canLackRows: boolean, isRoot: boolean): JsonObject => {
    if (node.kind === 'condition') {
      return anyOf([...node.branches.values(), node.otherwise].map((branch) => ofNode(branch, canLackRows, isRoot)));
    }
    const columns = columnsOf(node)?.filter((column) => !node.taken.includes(labelOf(column, node.aliases)));
    const [first] = columns ?? [];
    const cell = first ? cellSchema(first.type, first.table) : {};
    if (node.resultType === 'value') return isRoot && (canLackRows || !first?.neverNull) ? orNull(cell) : cell;
    if (node.resultType === 'array') return { type: 'array', items: first?.neverNull ? cell : orNull(cell) };
    const isList = node.resultType === 'list';
    const row = columns ? ofRow(node, columns, isList || !canLackRows || !node.query) : { type: 'object' };
    return isList ? { type: 'array', items: row } : row;
  };

  const result = ofNode(plan.root.node, mayBeEmpty, true);
  return schemaOfValues([parseJson(plan.structure(JSON.stringify(RESULT)))], (value) =>
    value === RESULT ? result : undefined,
  );
}

/** Only a `value` can be null. */
function givesValue(node: Node): boolean {
  return node.kind === 'rows'
    ? node.resultType === 'value'
    : [...node.branches.values(), node.otherwise].some(givesValue);
}

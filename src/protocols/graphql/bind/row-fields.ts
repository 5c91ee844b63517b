import { getNamedType, getNullableType, isLeafType, isNonNullType, isObjectType } from 'graphql';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import type { Relation } from '../../../data/model/model.js';
import type { Page, Row } from '../../../data/rows/read.js';
import type { Binding } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';
import { columnNamed, columnsInside, type Entity } from '../schema/entities.js';
import { areAlike } from '../schema/names.js';
import type { Binder, RowType } from './binder.js';
import { bindJson } from './json-fields.js';
import { leafPrinter } from './leaves.js';
import { bindCount, bindRead, countedName, itemTypeOf, noTable, type Reader } from './reads.js';

/** A field of a table's type: a column, a relation, the number of related rows, or the columns `name__…`. */
export function bindRowField(binder: Binder, rows: RowType, definition: FieldDefinition, place: string): Binding<Row> {
  const { entity, prefix = '' } = rows;
  const { name } = definition;
  const type = getNullableType(definition.type);
  const column = columnNamed(entity, prefix + name);
  const plain = (binding: Binding<Row>): Binding<Row> => binder.withoutArguments(definition, place, binding);
  const at = column ? entity.table.columns.indexOf(column) : -1;
  if (column && isLeafType(type)) {
    const leaf = leafPrinter(type);
    const print = (row: Row): string => leaf(row.jsonAt(at));
    return plain(() => print);
  }
  const countedAs = isLeafType(type) && countedName(name);
  const counted = countedAs && entity.relations.find(countedAs);
  if (counted) return embedding(counted, bindCount(binder, binder.targetOf(counted), definition, place));
  const item = itemTypeOf(type);
  const target = binder.rowTypeOf(item);
  const relation = target && relationNamed(entity, name, target);
  if (relation) return embedding(relation, bindRead(binder, target, definition, place));
  if (column?.type === 'json') {
    const json = bindJson(binder, type, 'cell');
    return plain((field) => {
      const print = json(field)([]);
      return (row) => print(parseJson(row.jsonAt(at) ?? 'null', Number.POSITIVE_INFINITY));
    });
  }
  const inner = isObjectType(type) ? columnsInside(entity, prefix + name) : [];
  if (inner.length > 0 && isObjectType(type)) {
    const shape = binder.rowShape({ type, entity, prefix: `${prefix}${name}__` });
    const places = inner.map((one) => entity.table.columns.indexOf(one));
    const isAbsent = (row: Row): boolean => places.every((one) => row.cells[one] === null);
    return plain((field) => {
      const print = field.object(shape);
      return isNonNullType(definition.type) ? print : (row): string => (isAbsent(row) ? 'null' : print(row));
    });
  }
  const { name: table } = entity.table;
  if (entity.masked.find(prefix + name)) return binder.unboundField(place, 'its column is masked');
  if (column) return binder.unboundField(place, `the column "${column.name}" of ${table} is not declared as json`);
  if (isLeafType(getNamedType(type))) return binder.unboundField(place, `${table} has no such column`);
  return binder.unboundField(place, target ? `${table} has no such relation to ${target.entity.name}` : noTable(item));
}

/** By its own name, or by that of its table or type if no other relation leads there. */
function relationNamed({ relations }: Entity, name: string, { type, entity }: RowType): Relation | undefined {
  const stem = relations.has(name) ? name : name.replace(/_?connection$/i, '');
  const toTarget = relations.entries.filter(([, { target }]) => target === entity.table).map(([, one]) => one);
  const named = relations.find(stem);
  if (named && toTarget.includes(named)) return named;
  return toTarget.length === 1 && (areAlike(stem, type.name) || areAlike(stem, entity.name)) ? toTarget[0] : undefined;
}

function embedding(relation: Relation, reader: Reader): Binding<Row> {
  return (field) => {
    const { selection, print } = reader(field);
    const at = field.needs.embed.push({ relation, ...selection }) - 1;
    return (row) => print(row.embedded[at] as Page);
  };
}

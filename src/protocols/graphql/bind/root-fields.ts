import { getNamedType, getNullableType, isLeafType, isListType, type OperationTypeNode } from 'graphql';
import type { TableModel } from '../../../data/model/model.js';
import { badInput } from '../errors.js';
import type { Binding, Shape } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';
import type { Binder } from './binder.js';
import { nodeTypeOf } from './connections.js';
import { INTROSPECTION } from './introspection.js';
import { bindMutation } from './mutations.js';
import { bindCount, bindRead, countedName, itemTypeOf, noTable, type Reader } from './reads.js';

/** Binds the whole schema, since every type is reached from these. */
export function bindRoots(binder: Binder): Partial<Record<OperationTypeNode, Shape<undefined>>> {
  const [queries, mutations] = [binder.schema.getQueryType(), binder.schema.getMutationType()];
  const query =
    queries && binder.shape<undefined>('queries', queries, (field, place) => bindQuery(binder, field, place));
  const mutation =
    mutations && binder.shape<undefined>('mutations', mutations, (field, place) => bindMutation(binder, field, place));
  return {
    query: query ? { ...query, fields: new Map([...query.fields, ...INTROSPECTION]) } : undefined,
    mutation: mutation ?? undefined,
  };
}

function bindQuery(binder: Binder, definition: FieldDefinition, place: string): Binding<undefined> {
  const type = getNullableType(definition.type);
  const counted = isLeafType(type) && binder.entityNamed(countedName(definition.name) ?? '');
  if (counted) return reading(counted.table, bindCount(binder, counted, definition, place));
  if (isLeafType(getNamedType(type))) return binder.unboundField(place, 'it gives no rows');
  const rows = binder.rowTypeOf(itemTypeOf(type));
  if (!rows) return binder.unboundField(place, noTable(itemTypeOf(type)));
  const reader = bindRead(binder, rows, definition, place);
  if (isListType(type) || nodeTypeOf(type)) return reading(rows.entity.table, reader);
  return reading(rows.entity.table, (field) => {
    const { selection, print } = reader(field);
    if (!selection.where && definition.args.length > 0) throw badInput('give an argument that finds the row.');
    return { selection: { ...selection, limit: 2 }, print };
  });
}

function reading(table: TableModel, reader: Reader): Binding<undefined> {
  return (field) => {
    const { selection, print } = reader(field);
    return () => print(field.execution.call.rows.read({ table, ...selection }));
  };
}

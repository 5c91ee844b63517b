import { type GraphQLObjectType, getNamedType, getNullableType, isLeafType, isListType } from 'graphql';
import { stringifyJson } from '../../../base/formats/json/json.js';
import { equalsAll } from '../../../data/expressions/expression.js';
import { bareName } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import { cellDatum } from '../../../data/rows/body.js';
import { WriteError } from '../../../data/rows/faults.js';
import { columnsOf, keyText } from '../../../data/rows/keys.js';
import type { Embedding, Row } from '../../../data/rows/read.js';
import type { Datum } from '../../../data/sql/dialect.js';
import { badInput, FieldError } from '../errors.js';
import { type Binding, Field, noNeeds } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';
import { columnNamed, type Entity } from '../schema/entities.js';
import { type Binder, rowValues } from './binder.js';
import { bindInputs, type Change } from './inputs.js';
import { leafPrinter } from './leaves.js';

type Action = 'create' | 'update' | 'delete';

interface Written {
  readonly row: Row;
  readonly change: Change;
}

const ACTIONS: Readonly<Record<string, Action>> = {
  create: 'create',
  add: 'create',
  update: 'update',
  delete: 'delete',
  remove: 'delete',
};
const NAME = new RegExp(`^(${Object.keys(ACTIONS).join('|')})(.+)$`, 'i');
const WRITE_OPTIONS = { isExact: true, patchesChildren: true };

/** `createX`, `addX`, `updateX`, `deleteX` or `removeX`, where `X` is a type or a table. */
export function bindMutation(binder: Binder, definition: FieldDefinition, place: string): Binding<undefined> {
  const [, verb = '', noun = ''] = NAME.exec(definition.name) ?? [];
  const action = ACTIONS[verb.toLowerCase()];
  const entity = binder.types.get(noun) ?? binder.entityNamed(noun);
  if (!action || !entity)
    return binder.unboundField(place, 'its name is not create, add, update, delete or remove, and then a table');
  const finds = action !== 'create';
  if (finds && entity.key.length === 0) return binder.unboundField(place, `${entity.table.name} has no key`);
  const result = bindResult(binder, entity, definition, true);
  if (!result) return binder.unboundField(place, 'it gives neither the row, a payload, its id nor a Boolean');
  const apply = bindInputs({ binder, entity, prefix: '', finds, sets: action !== 'delete' }, definition.args, place);
  const isTruth = String(getNullableType(definition.type)) === 'Boolean';
  return (field) => {
    const { rows } = field.execution.call;
    const needs = noNeeds();
    const print = result(new Field(field.execution, field.selected, needs));
    return () => {
      const change: Change = { rows, body: {}, key: new Map(), names: new Map(), at: ['', ''] };
      apply(field.args, change);
      const row = write(action, entity, change, needs.embed);
      if (row) return print({ row, change });
      if (isTruth) return 'false';
      const key = [...change.key.values()].map((value) => stringifyJson(value)).join(', ');
      throw new FieldError(`${entity.table.name} has no row with the key ${key}.`, 'NOT_FOUND');
    };
  };
}

/** Undefined if there is no row to change. A deleted row is given with the related rows that it had. */
function write(action: Action, entity: Entity, change: Change, embed: readonly Embedding[]): Row | undefined {
  const { rows, body, names } = change;
  const complete = (row: Row): Row => {
    if (embed.length > 0) rows.embed([row], embed);
    return row;
  };
  try {
    return rows.transaction(() => {
      if (action === 'create') return complete(rows.create(entity.table, body, WRITE_OPTIONS));
      const old = rowToChange(entity, change);
      if (!old || action === 'update') return old && complete(rows.update(old, body, WRITE_OPTIONS));
      rows.delete(complete(old));
      return old;
    });
  } catch (error) {
    if (!(error instanceof WriteError)) throw error;
    throw new WriteError(error.fields.map(({ field, message }) => ({ field: names.get(field) ?? field, message })));
  }
}

function rowToChange({ table, key }: Entity, change: Change): Row | undefined {
  const datumOf = (column: Column): Datum | undefined => {
    const value = change.key.get(column);
    if (value === undefined) throw badInput(`give the key of the row: "${column.name}".`);
    return cellDatum(column, value);
  };
  const cells = key.flatMap((column) => datumOf(column) ?? []);
  const [only, further] = key;
  const again = only && !further ? change.body[only.name] : undefined;
  const isSame = (datum: Datum | undefined): boolean => !!datum && keyText(key, [datum]) === keyText(key, cells);
  if (only && again !== undefined && again !== null && !isSame(cellDatum(only, again)))
    throw new WriteError([{ field: only.name, message: 'is the key, which does not change' }]);
  return cells.length === key.length ? change.rows.find(table, equalsAll(columnsOf(key), cells)) : undefined;
}

/** What a mutation gives, or a field of its payload. Undefined if the written row cannot give that. */
function bindResult(
  binder: Binder,
  entity: Entity,
  definition: FieldDefinition,
  isMutation: boolean,
): Binding<Written> | undefined {
  const type = getNullableType(definition.type);
  const name = bareName(definition.name);
  if (isListType(type)) return !isMutation && /errors$/.test(name) ? () => () => '[]' : undefined;
  if (isLeafType(type)) {
    const leaf = leafPrinter(type);
    if (name === 'clientmutationid') return () => (written) => leaf(stringifyJson(written.change.clientMutationId));
    if (type.name === 'Boolean' && (isMutation || /^(?:success|ok|deleted)$/.test(name))) return () => () => 'true';
    const owner = /^(?:deleted|removed)?(.*)id$/.exec(name)?.[1];
    const isKey = isMutation || owner === '' || (owner !== undefined && binder.entityNamed(owner) === entity);
    const column = isKey ? entity.key.length === 1 && entity.key[0] : columnNamed(entity, definition.name);
    const at = column ? entity.table.columns.indexOf(column) : -1;
    return column ? () => (written) => leaf(written.row.jsonAt(at)) : undefined;
  }
  const types = binder.objectTypes(getNamedType(type));
  const rowType = types.find((one) => binder.types.get(one.name) === entity);
  if (rowType) {
    const shape = binder.rowShape({ type: rowType, entity });
    return (field) => {
      const print = field.object(shape);
      return ({ row }) => print(row);
    };
  }
  // Of a union with errors, the one type that is none.
  const [payload, another] = types.length === 1 ? types : types.filter((one) => !/error|fail|problem/i.test(one.name));
  if (!isMutation) return /errors?$/.test(name) ? () => () => 'null' : undefined;
  return payload && !another && !binder.types.has(payload.name) ? bindPayload(binder, entity, payload) : undefined;
}

function bindPayload(binder: Binder, entity: Entity, type: GraphQLObjectType): Binding<Written> {
  const bind = (definition: FieldDefinition, place: string): Binding<Written> => {
    const binding = bindResult(binder, entity, definition, false);
    if (!binding) return binder.unboundField(place, `a write to ${entity.table.name} does not give it`);
    return binder.withoutArguments(definition, place, binding);
  };
  const valuesOf = rowValues(entity);
  const shape = binder.shape<Written>(`writes to ${entity.name}`, type, bind, ({ row }, name) => valuesOf(row, name));
  return (field) => field.object(shape);
}

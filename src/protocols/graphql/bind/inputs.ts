import { getNamedType, getNullableType, isEnumType, isInputObjectType, isListType } from 'graphql';
import { isJsonObject, type JsonObject, type JsonValue, setOwn } from '../../../base/formats/json/json.js';
import { call, cell } from '../../../data/expressions/expression.js';
import { filterCondition } from '../../../data/expressions/filters.js';
import type { TableModel } from '../../../data/model/model.js';
import { fieldName } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import type { RowApi } from '../../../data/rows/row-api.js';
import { badInput } from '../errors.js';
import type { Input } from '../request/values.js';
import { columnNamed, columnsInside, type Entity, linkNamed } from '../schema/entities.js';
import type { Binder } from './binder.js';
import { cellsFor, storedAs } from './leaves.js';

/** What a mutation's arguments say of one row. */
export interface Change {
  readonly rows: RowApi;
  /** By the names of columns and relations, as the row API takes it. */
  readonly body: JsonObject;
  /** What finds the row, for an update or a delete. */
  readonly key: Map<Column, JsonValue>;
  /** From a field's path in `body` to what the client called it. Children share it with their parent. */
  readonly names: Map<string, string>;
  /** Where a child stands in `body`, and in the client's input: empty, or ending in a dot. */
  readonly at: readonly [body: string, input: string];
  clientMutationId?: JsonValue;
}

type Apply = (value: JsonValue, change: Change) => void;

export interface InputScope {
  readonly binder: Binder;
  readonly entity: Entity;
  /** `address__`, inside an input object for those columns. */
  readonly prefix: string;
  /** What inputs may do here: find the row by its key, and give it cells. */
  readonly finds: boolean;
  readonly sets: boolean;
}

const applying =
  (inputs: ReadonlyMap<string, Apply>): Apply =>
  (values, change): void => {
    // The key among the arguments finds the row, and one in an input object is then a new value.
    const entries = Object.entries(values ?? {});
    const isObject = (value: JsonValue): number => Number(isJsonObject(value));
    for (const [name, value] of entries.sort(([, one], [, other]) => isObject(one) - isObject(other)))
      inputs.get(name)?.(value, change);
  };

export function bindInputs(scope: InputScope, args: readonly Input[], place: string): Apply {
  // In a table with a column `input`, the argument of that name is still the whole row.
  const bind = (input: Input): Apply =>
    (input.name === 'input' && bindObject(scope, input)) || bindInput(scope, input, `${place}(${input.name})`);
  return applying(new Map(args.map((input) => [input.name, bind(input)])));
}

function bindInput(scope: InputScope, input: Input, place: string): Apply {
  const { binder, entity, prefix, finds, sets } = scope;
  const { name } = input;
  const type = getNullableType(input.type);
  const isObject = isInputObjectType(getNamedType(type));
  const unbound = (why: string): Apply => {
    const fail = binder.unbound(place, why);
    return (value) => value === null || fail();
  };
  const named = columnNamed(entity, prefix + name) ?? (isObject ? undefined : linkNamed(entity, name));
  const column = named?.type === 'json' || (!isObject && !isListType(type)) ? named : undefined;
  if (column) {
    const isKey = finds && entity.key.includes(column);
    if (!isKey && !sets) return unbound('only the key finds the row to change');
    return (value, change) => {
      const { body, key, names, at } = change;
      const cellValue =
        isEnumType(type) && value !== null
          ? spelling(String(value), column, entity.table, change)
          : storedAs(column, value);
      if (isKey && !key.has(column)) return void (value !== null && key.set(column, cellValue));
      if (Object.hasOwn(body, column.name)) throw badInput(`"${name}" repeats another field. Give one of them.`);
      setOwn(body, column.name, cellValue);
      for (const own of [column.name, fieldName(column)])
        names.set(at[0] + own, at[1] + prefix.replaceAll('__', '.') + name);
    };
  }
  if (name === 'clientMutationId')
    return (value, change) => {
      change.clientMutationId = value;
    };
  const relation = entity.relations.find(name);
  if (relation) {
    const inner = { binder, entity: binder.targetOf(relation), prefix: '', finds: false, sets };
    const apply =
      relation.kind === 'children' && isListType(type) && bindObject(inner, { name, type: getNamedType(type) });
    if (!apply) return unbound('a write takes a parent by its key, and children as a list of input objects');
    return (value, change) => {
      if (!Array.isArray(value)) return;
      const children = value.map((child, index) => {
        const at = [`${change.at[0]}${relation.name}.${index}.`, `${change.at[1]}${name}.${index}.`] as const;
        const own = { ...change, body: {}, at };
        apply(child, own);
        return child === null ? null : own.body;
      });
      setOwn(change.body, relation.name, children);
    };
  }
  if (entity.masked.find(prefix + name)) return unbound('its column is masked');
  const inside = columnsInside(entity, prefix + name);
  const group = inside.length > 0 && bindObject({ ...scope, prefix: `${prefix}${name}__` }, input);
  if (group)
    return (value, change) => {
      if (value === null) for (const one of inside) setOwn(change.body, one.name, null);
      else group(value, change);
    };
  const isFilter = finds && /^(?:where|filter)$/.test(name);
  return (
    (named ? undefined : bindObject({ ...scope, sets: sets && !isFilter }, input)) ??
    unbound(named ? `the column "${named.name}" is not declared as json` : `${entity.table.name} has no such column`)
  );
}

/** The fields of an input object count as those around it do. Undefined for any other type. */
function bindObject(scope: InputScope, input: Pick<Input, 'name' | 'type'>): Apply | undefined {
  const type = getNullableType(input.type);
  if (!isInputObjectType(type)) return undefined;
  const { binder, entity, prefix, finds, sets } = scope;
  const key = `${type.name} writing ${entity.name}.${prefix} ${finds} ${sets}`;
  return applying(
    binder.each(key, Object.values(type.getFields()), (one) => bindInput(scope, one, `${type.name}.${one.name}`)),
  );
}

/** An enum's value as the column spells it, so that `PAID` is written as the `paid` that REST and SQL look for. */
function spelling(value: string, column: Column, table: TableModel, { rows }: Change): string {
  if (column.type !== 'text') return value;
  const values = cellsFor(value);
  const allowed = [table.rules.get(column)?.schema.enum ?? []].flat().map(String);
  const ruled = allowed.find((one) => values.includes(one.toLowerCase()));
  if (ruled !== undefined) return ruled;
  const subject = call('lower', cell(column));
  const where = filterCondition({ parameter: column.name, values, comparison: 'eq', column, subject });
  const [row] = rows.read({ table, where, order: [], limit: 1 }).rows;
  return row ? row.datum(column).text : value;
}

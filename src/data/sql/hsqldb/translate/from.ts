import { errorAt, MockError } from '../../../../base/errors/mock-error.js';
import { quoteName } from '../../../model/table.js';
import { coalesce } from '../functions/choices.js';
import { isRequired } from '../reading/storage.js';
import { type Declaration, type DeclaredTable, type DeclaredView, findDeclaration } from '../script/declarations.js';
import type { From, Join, Renaming } from '../syntax/tree.js';
import { BIGINT } from '../values/types.js';
import { type Block, blockOf, columnOf, derive, relabel } from './block.js';
import { compare, junction } from './compare.js';
import type { Context } from './context.js';
import { translateCondition } from './expression.js';
import { translateQuery } from './query.js';
import {
  type Field,
  innerScope,
  mapFields,
  nameAdvice,
  type OrderTerm,
  rootScope,
  type Scope,
  type Source,
} from './scope.js';
import type { Value } from './value.js';

export function resolveTable(path: readonly string[], { context, named }: Scope): Declaration {
  const { script } = context;
  const declared =
    findDeclaration(script, path, script.settings.initialSchema) ??
    script.declarations.find((one) => one.kind === 'table' && one.storedName === path.join('.'));
  if (declared?.fault) throw new MockError(declared.fault);
  if (declared) return declared;
  const names = [...script.declarations.map(({ name }) => name), ...named.keys()];
  const name = path.at(-1) ?? '';
  const advice = names.includes(name) ? ' It is in another schema.' : nameAdvice(name, names);
  throw new MockError(`no table "${path.join('.')}" in ${script.file}.${advice}`);
}

/** `alias` is what SQLite knows the table by. */
export function tableSource(table: DeclaredTable, alias: string, context: Context): Source {
  context.requireTable(table.storedName);
  const columns = table.columns.map((column) => ({
    label: column.name,
    ...(column.storedName !== column.name && { storedName: column.storedName }),
    table: table.name,
    value: columnOf(alias, column.storedName, { type: column.type, notNull: isRequired(table, column) }),
  }));
  const valuesNamed = (names: readonly string[]): Value[] =>
    names.flatMap((name) => columns.find(({ label }) => label === name)?.value ?? []);
  const keyColumns = valuesNamed(table.primaryKey);
  const key = keyColumns.length > 0 ? keyColumns.map(({ sql }) => sql) : undefined;
  const position = { value: { type: BIGINT, sql: `${alias}._rowid_`, form: 'column', notNull: true } } as const;
  return {
    sql: `${quoteName(table.storedName)} AS ${alias}`,
    fields: columns.map((column) => ({ ...column, key })),
    ranges: [],
    rowid: { label: '_rowid_', ...position },
    order: key ? keyColumns.map((value) => ({ value })) : [position],
    indexes: [table.primaryKey, ...table.uniqueKeys, ...table.indexes].map(valuesNamed),
  };
}

/** The views being translated, to catch one that uses itself. */
const open = new Set<DeclaredView>();

export function viewBlock(view: DeclaredView, context: Context): Block {
  if (open.has(view) || !view.query) throw new MockError(`the view ${view.name} uses itself.`);
  open.add(view);
  try {
    return relabel(translateQuery(view.query, rootScope(context)), view.columns, 'the view');
  } catch (error) {
    if (!(error instanceof MockError) || error.message.startsWith(context.script.file)) throw error;
    throw errorAt(`${context.script.file} line ${view.line}: ${view.name}`, error);
  } finally {
    open.delete(view);
  }
}

function namedSource(path: readonly string[], scope: Scope): Source {
  const { context } = scope;
  const named = path.length === 1 ? scope.named.get(path[0] ?? '') : undefined;
  if (named) return named();
  const declared = resolveTable(path, scope);
  if (declared.kind === 'table') return tableSource(declared, context.newAlias(), context);
  const source = derive(viewBlock(declared, context), context);
  return { ...source, fields: source.fields.map((field) => ({ ...field, table: declared.name })) };
}

/** Makes a source known by its alias, else by `ownName`. */
export function withRange(source: Source, { alias, columns }: Renaming, ownName?: string): Source {
  const name = alias ?? ownName;
  if (name === undefined) return source;
  const fields = relabel(blockOf(source), columns, name).columns;
  return { ...source, fields, ranges: [{ name, fields, rowid: source.rowid }] };
}

/** `scope` is the one around the SELECT. */
export function translateFrom(from: From, scope: Scope): Source {
  return scope.context.nested(() => {
    if (from.kind === 'table') return withRange(namedSource(from.path, scope), from, from.path.at(-1));
    if (from.kind === 'derived') return withRange(derive(translateQuery(from.query, scope), scope.context), from);
    return translateJoin(from, translateFrom(from.left, scope), translateFrom(from.right, scope), scope);
  });
}

/** The side of an outer join that may have no row. Its missing rows come after the others. */
function optional(source: Source): Source {
  const nullable = (value: Value): Value => ({ ...value, notNull: false });
  const order = source.order.map(
    (term): OrderTerm => ({ ...term, value: nullable(term.value), nullsLast: term.nullsLast || term.value.notNull }),
  );
  return { ...mapFields(source, (field) => ({ ...field, value: nullable(field.value) })), order };
}

function sharedField(name: string, { fields }: Source): Field {
  const field = fields.find(({ label }) => label === name);
  if (field) return field;
  const labels = fields.map(({ label }) => label);
  throw new MockError(`USING: no column "${name}" on both sides of the join.${nameAdvice(name, labels)}`);
}

function sharedNames({ using = [] }: Join, left: Source, right: Source): readonly string[] {
  if (using !== 'natural') return using;
  return left.fields.map(({ label }) => label).filter((name) => right.fields.some(({ label }) => label === name));
}

function mergedField(type: Join['type'], first: Field, second: Field): Field {
  if (type === 'FULL') return { label: first.label, value: coalesce([first.value, second.value], 'USING') };
  return type === 'RIGHT' ? second : first;
}

function translateJoin(join: Join, leftSource: Source, rightSource: Source, scope: Scope): Source {
  const { type } = join;
  const left = type === 'RIGHT' || type === 'FULL' ? optional(leftSource) : leftSource;
  const right = type === 'LEFT' || type === 'FULL' ? optional(rightSource) : rightSource;
  const shared = sharedNames(join, left, right);
  const pairs = shared.map((name) => [sharedField(name, left), sharedField(name, right)] as const);
  const markShared = (field: Field): Field => (shared.includes(field.label) ? { ...field, shared: true } : field);
  const joined: Source = {
    sql: '',
    fields: [
      ...pairs.map(([first, second]) => mergedField(type, first, second)),
      ...[...left.fields, ...right.fields].filter(({ label }) => !shared.includes(label)),
    ],
    ranges: [left, right].flatMap((side) => mapFields(side, markShared).ranges),
    indexes: type === 'INNER' || type === 'LEFT' ? left.indexes : undefined,
    order: [...left.order, ...right.order],
  };
  const conditions = join.on
    ? [translateCondition(join.on, innerScope(scope, joined))]
    : pairs.map(([first, second]) => compare(first.value, '=', second.value, scope.context));
  const keyword = type === 'INNER' ? 'JOIN' : `${type} JOIN`;
  const table = join.right.kind === 'join' ? `(${right.sql})` : right.sql;
  const on = conditions.length > 0 ? ` ON ${junction('AND', conditions).sql}` : '';
  return { ...joined, sql: `${left.sql} ${keyword} ${table}${on}` };
}

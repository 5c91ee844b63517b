import { quoteName, type Table } from '../../../model/table.js';
import { nameKey } from '../../../store/database.js';
import type { Join, NamedItem } from '../syntax/tree.js';
import { comparable } from './compare.js';
import { typeCondition, typeExpression } from './expression.js';
import { hasSpellings, keySql } from './instants.js';
import { readAsDocument, readAsPath } from './json.js';
import { typeQuery } from './query.js';
import { type Field, fieldNamed, type Scope, type Source, type Sources } from './scope.js';
import type { ResultField, Rewrite, Typed, TypedQuery } from './typed.js';
import { INTEGER, isMoment, merge, storedType, TEXT, UNKNOWN } from './types.js';

const JSON_TABLE = /^jsonb?_(?:each|tree)$/i;
const JSON_TABLE_FIELDS: readonly ResultField[] = Object.entries({
  key: UNKNOWN,
  value: UNKNOWN,
  type: TEXT,
  atom: UNKNOWN,
  id: INTEGER,
  parent: INTEGER,
  fullkey: TEXT,
  path: TEXT,
}).map(([name, type]) => ({ name, type }));

export interface TypedFrom extends Sources {
  /** Types the conditions and the table functions' arguments, once the scope that they see is whole. */
  finish(scope: Scope): Rewrite[];
}

export const fieldsOf = (table: Table | undefined): ResultField[] | undefined =>
  table?.columns.map((column) => ({ name: column.name, type: storedType(table, column) }));

/** `finish` types a function's arguments, which may name the columns of its neighbours. */
export function typeNamedItem(item: NamedItem, scope: Scope): TypedQuery & { finish(whole: Scope): void } {
  const { typing } = scope;
  const { from, to, name } = item;
  const common = item.hasSchema ? undefined : scope.commonTables.get(nameKey(name))?.();
  const stored = common || item.args ? undefined : fieldsOf(typing.catalog.find(name));
  const isJson = !common && !stored && JSON_TABLE.test(name);
  const args: Rewrite[] = [];
  const finish = (whole: Scope): void => {
    const [document, path] = (item.args ?? []).map((argument) => typeExpression(argument, whole));
    if (document && isJson) readAsDocument(document, typing);
    if (path && isJson) readAsPath(path, typing);
    args.push(...[document, path].filter((argument) => argument !== undefined));
  };
  const fields = common ? common.fields : (stored ?? (isJson ? JSON_TABLE_FIELDS : undefined));
  return { from, to, fields, isOpaque: common?.isOpaque ?? false, sql: typing.splice(item, args), finish };
}

/** Makes a source of a table or subquery. It gets an alias and columns for keys if they turn out to be needed. */
export function sourceOf(
  body: TypedQuery,
  alias: string | undefined,
  ownName: string | undefined,
  scope: Scope,
): Source & Rewrite {
  const name = alias ?? ownName;
  const label = name === undefined ? scope.typing.newName() : quoteName(name);
  const keys = new Map<ResultField, string>();
  const fields = body.fields?.map((field): Field => {
    const keyColumn = (): string => {
      const column = keys.get(field) ?? scope.typing.newName();
      keys.set(field, column);
      scope.state.spellsOut = true;
      return `${label}.${column}`;
    };
    return {
      name: field.name,
      type: field.type,
      carried: [...(field.constants ?? []), ...(field.carried ?? [])],
      reference: () => `${label}.${quoteName(field.name)}`,
      keyColumn: body.isOpaque && isMoment(field.type) && !field.type.isMixed ? keyColumn : undefined,
    };
  });
  const sql = (): string => {
    const added = [...keys].map(
      ([field, column]) => `, ${keySql(quoteName(field.name), field.type, true)} AS ${column}`,
    );
    // An OFFSET keeps SQLite from merging this into the join, where the key would be an expression again.
    const rows = keys.size > 0 ? `(SELECT *${added.join('')} FROM ${body.sql()} LIMIT -1 OFFSET 0)` : body.sql();
    const needsAlias = alias === undefined && (keys.size > 0 || (name === undefined && scope.state.spellsOut));
    return needsAlias ? `${rows} AS ${label}` : rows;
  };
  return { name, fields, from: body.from, to: body.to, sql };
}

function typeBody({ body, alias }: Join, scope: Scope): TypedFrom {
  if (body.kind === 'group') {
    const inner = typeFrom(body.joins, scope);
    const whole = alias === undefined ? [] : [{ name: alias, fields: inner.visible }];
    return { ...inner, sources: [...inner.sources, ...whole] };
  }
  const named = body.kind === 'named' ? typeNamedItem(body, scope) : undefined;
  const query = body.kind === 'query' ? typeQuery(body.query, scope) : undefined;
  const rows = named ?? {
    ...(query as TypedQuery),
    from: body.from,
    to: body.to,
    sql: scope.typing.splice(body, [query]),
  };
  const source = sourceOf(rows, alias, body.kind === 'named' ? body.name : undefined, scope);
  const finish = (whole: Scope): Rewrite[] => {
    named?.finish(whole);
    return [source];
  };
  return { sources: [source], visible: source.fields, finish };
}

/** `scope` is the query's own, with no columns yet. */
export function typeFrom(joins: readonly Join[], scope: Scope): TypedFrom {
  const sources: Source[] = [];
  const steps: TypedFrom['finish'][] = [];
  let visible: Sources['visible'] = [];
  for (const join of joins) {
    const body = typeBody(join, scope);
    const shared = joinShared(join, visible, body.visible, scope);
    visible = shared.visible;
    sources.push(...body.sources);
    steps.push((whole) => [
      ...body.finish(whole),
      ...shared.rewrites,
      ...(join.on ? [typeCondition(join.on, whole)] : []),
    ]);
  }
  return { sources, visible, finish: (whole) => steps.flatMap((step) => step(whole)) };
}

const asValue = (field: Field): Typed => ({ ...field, from: 0, to: 0, sql: field.reference, isPlain: true });

/** The columns of a join. A `USING` or `NATURAL` that joins timestamps becomes an `ON`, which can compare keys. */
function joinShared(
  join: Join,
  left: Sources['visible'],
  right: Sources['visible'],
  { typing, state }: Scope,
): { visible: Sources['visible']; rewrites: Rewrite[] } {
  if (!left || !right) return { visible: undefined, rewrites: [] };
  const natural = join.words.indexOf('NATURAL');
  const pairs = new Map<Field, Field>();
  for (const name of natural < 0 ? join.using : right.map((field) => field.name)) {
    const [own, other] = [fieldNamed(left, name), fieldNamed(right, name)];
    if (own && other) pairs.set(own, other);
  }
  const keepsRight = join.words.includes('RIGHT') || join.words.includes('FULL');
  const either = (field: Field): Field => {
    const other = pairs.get(field);
    if (!other || !keepsRight) return field;
    const reference = (): string =>
      join.words.includes('RIGHT') ? other.reference() : `coalesce(${field.reference()}, ${other.reference()})`;
    return { name: field.name, type: merge(field.type, other.type), reference };
  };
  const joined = new Set(pairs.values());
  const visible = [...left.map(either), ...right.filter((field) => !joined.has(field))];
  if (![...pairs].flat().some(hasSpellings)) return { visible, rewrites: [] };
  state.spellsOut = true;
  const sides = [...pairs].map((pair) => comparable(pair.map(asValue), false, typing));
  const condition = (): string => sides.map((pair) => pair.map((side) => side.sql()).join(' = ')).join(' AND ');
  const word = natural < 0 ? [] : [{ from: join.from + natural, to: join.from + natural + 1, sql: (): string => '' }];
  return { visible, rewrites: [...word, { from: join.constraintAt, to: join.to, sql: () => `ON ${condition()}` }] };
}

import { quoteName } from '../../../model/table.js';
import { nameKey } from '../../../store/database.js';
import { columnOf, type Item } from '../syntax/tree.js';
import { typeExpression } from './expression.js';
import { type Field, type Scope, sourcesNamed } from './scope.js';
import type { ResultField, Rewrite, Typed } from './typed.js';

/** A column of a select list, with SQL that gives it again in another clause. */
export type Selected = ResultField & Pick<Typed, 'sql' | 'isPlain'> & { readonly written?: string };

export interface TypedItems {
  readonly rewrites: readonly Rewrite[];
  /** Undefined if a `*` stands for columns that are not known. */
  readonly fields: readonly Selected[] | undefined;
  readonly labels: ReadonlyMap<string, Typed>;
}

export function typeItems(items: readonly Item[], scope: Scope): TypedItems {
  const { typing, state } = scope;
  const rewrites: Rewrite[] = [];
  const labels = new Map<string, Typed>();
  const lists = items.map((item): readonly Selected[] | undefined => {
    const written = typing.written(item);
    if (item.kind === 'star') {
      const fields = item.qualifier === undefined ? scope.visible : sourcesNamed(scope, item.qualifier)[0]?.fields;
      const spelt = (field: Field): string => `${field.reference()} AS ${quoteName(field.name)}`;
      rewrites.push({ ...item, sql: () => (state.spellsOut && fields ? fields.map(spelt).join(', ') : written) });
      return fields?.map((field) => ({ ...field, sql: field.reference, isPlain: true }));
    }
    const value = typeExpression(item.expression, scope);
    const name = item.alias ?? columnOf(item.expression)?.name.text ?? written;
    if (item.alias !== undefined && !labels.has(nameKey(name))) labels.set(nameKey(name), value);
    const sql = (): string => {
      const text = value.sql();
      // A column with no alias is known by its text, which tuning changes too where it finds a value or a bracket.
      const mayChange = text !== written || /[?(]/.test(written.replace(/^count\(\*\)$/i, ''));
      return item.alias === undefined && mayChange ? `${text} AS ${quoteName(name)}` : text;
    };
    rewrites.push({ ...value, sql });
    const { type, constant, constants, carried, inside, isPlain } = value;
    const known = { type, constant, constants, carried, inside, isPlain };
    return [{ ...known, name, sql: value.sql, written: typing.written(item.expression) }];
  });
  return { rewrites, labels, fields: lists.includes(undefined) ? undefined : lists.flatMap((list) => list ?? []) };
}

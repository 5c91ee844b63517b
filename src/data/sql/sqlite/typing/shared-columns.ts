import type { Join } from '../syntax/tree.js';
import { comparable } from './compare.js';
import { hasSpellings } from './instants.js';
import { type Field, fieldNamed, type Scope, type Sources } from './scope.js';
import type { Rewrite, Typed } from './typed.js';
import { merge } from './types.js';

const asValue = (field: Field): Typed => ({ ...field, from: 0, to: 0, sql: field.reference, isPlain: true });

/** The columns of a join. A `USING` or `NATURAL` that joins timestamps becomes an `ON`, which can compare keys. */
export function joinShared(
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

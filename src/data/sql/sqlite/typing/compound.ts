import { quoteName } from '../../../model/table.js';
import { nameKey } from '../../../store/database.js';
import { withUniqueNames } from '../syntax/resolve.js';
import { bareName, type Expression, positionOf, type Query } from '../syntax/tree.js';
import { groupTerms, hasSpellings, keySql, needsKeyToSort } from './instants.js';
import type { Arm } from './select.js';
import type { ResultField, Rewrite } from './typed.js';
import type { Typing } from './typing.js';

/* `DISTINCT`, `UNION` and their like compare whole rows as stored. Where rows hold timestamps, grouping stands in. */

const listOf = (fields: readonly ResultField[]): string => fields.map(({ name }) => quoteName(name)).join(', ');

/** The first of each run of equal rows, in their order. */
export function distinctRows(sql: string, fields: readonly ResultField[], typing: Typing): string {
  const place = typing.newName();
  const numbered = `SELECT *, row_number() OVER () AS ${place} FROM (${sql})`;
  return `SELECT ${listOf(fields)} FROM (${numbered}) GROUP BY ${groupTerms(fields)} ORDER BY min(${place})`;
}

function combine(left: string, operator: string, right: string, fields: readonly ResultField[], side: string): string {
  if (operator === 'UNION ALL') return `SELECT * FROM (${left}) UNION ALL SELECT * FROM (${right})`;
  const both = `SELECT *, 0 AS ${side} FROM (${left}) UNION ALL SELECT *, 1 FROM (${right})`;
  // With one `min`, the other columns come from its row: the left side's spelling is the one served.
  const tests = { UNION: `min(${side}) < 2`, EXCEPT: `min(${side}) = 0 AND total(${side}) = 0` };
  const having = operator === 'INTERSECT' ? `min(${side}) = 0 AND total(${side}) > 0` : tests[operator as 'UNION'];
  return `SELECT ${listOf(fields)} FROM (${both}) GROUP BY ${groupTerms(fields)} HAVING ${having}`;
}

/** The column that a term of a compound's `ORDER BY` stands for: by its place, its name or its very text. */
function placeOf(term: Expression, arms: readonly Arm[], typing: Typing): number {
  if (term.kind === 'collate') return placeOf(term.operand, arms, typing);
  const squeezed = (sql: string | undefined): string => nameKey(sql ?? '').replace(/\s+/g, '');
  const name = bareName(term);
  const last = term.kind === 'column' ? term.name.text : undefined;
  const tests: ((field: NonNullable<Arm['fields']>[number]) => boolean)[] = [
    (field): boolean => name !== undefined && nameKey(field.name) === nameKey(name),
    (field): boolean => squeezed(field.written) === squeezed(typing.written(term)),
    (field): boolean => last !== undefined && nameKey(field.type.stored?.column.name ?? field.name) === nameKey(last),
  ];
  const places = arms.flatMap(({ fields = [] }) => tests.map((test) => fields.findIndex(test)));
  return positionOf(term) ?? places.find((place) => place >= 0) ?? -1;
}

/** The rewrites of a compound's arms and its `ORDER BY`. A recursive one must keep its shape, and so its spellings. */
export function typeCompound(
  node: Query,
  arms: readonly Arm[],
  fields: readonly ResultField[] | undefined,
  isRecursive: boolean,
  typing: Typing,
): Rewrite[] {
  const places = node.order.map((term) => placeOf(term, arms, typing));
  const sorted = places.map((place) => fields?.[place]);
  if (!fields || sorted.includes(undefined)) return [...arms];
  const rowsOf = (arm: Arm, at: number): string => {
    const select = node.arms[at];
    const isDistinct = select?.kind === 'select' && select.distinct && arm.fields?.some(hasSpellings);
    return isDistinct && !isRecursive
      ? `SELECT * FROM (${distinctRows(arm.sql(), withUniqueNames(arm.fields ?? []), typing)})`
      : arm.sql();
  };
  const parts = arms.map((arm, at) => ({ ...arm, sql: (): string => rowsOf(arm, at) }));
  const groups = fields.some(hasSpellings) && node.operators.some((operator) => operator !== 'UNION ALL');
  const wraps = groups || sorted.some((field) => field && needsKeyToSort(field));
  // A term must match an item's text, which may have changed, so each is given anew.
  const order = node.order.map((term, at): Rewrite => {
    const { from, to } = term.kind === 'collate' ? term.operand : term;
    const field = sorted[at] as ResultField;
    const isKeyed = !isRecursive && needsKeyToSort(field) && term.kind !== 'collate';
    return {
      from,
      to,
      sql: () => (isKeyed ? keySql(quoteName(field.name), field.type, true) : `${(places[at] ?? 0) + 1}`),
    };
  });
  if (!wraps || isRecursive) return [...parts, ...order];
  const range = { from: arms[0]?.from ?? 0, to: arms.at(-1)?.to ?? 0 };
  const side = typing.newName();
  const grouped = (): string =>
    parts
      .map((part) => part.sql())
      .reduce((left, right, at) => combine(left, node.operators[at - 1] ?? '', right, fields, side));
  const rows = groups ? grouped : typing.splice(range, parts);
  // Before an upsert's ON, SQLite's grammar needs a WHERE.
  return [{ ...range, sql: () => `SELECT * FROM (${rows()}) WHERE 1` }, ...order];
}

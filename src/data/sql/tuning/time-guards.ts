import { quoteName } from '../../model/table.js';
import { rowidName } from '../../store/database.js';
import {
  allJoins,
  type Block,
  isOuterJoin,
  type ResolvedSql,
  type Source,
  whereAt,
  whereOf,
} from '../sqlite/syntax/resolve.js';
import { type Expression, expressionsOf, flatten, type Join, withoutBrackets } from '../sqlite/syntax/tree.js';
import { type Edit, insertAfter, type Range, type Token } from '../tokens.js';

/** Throws once the request's time is up, which is the only way to stop a running statement. */
export const CLOCK_FUNCTION = 'csvmock_clock';
/** A power of two. */
export const ROWS_PER_CHECK = 256;
/** A prime, so that keys which rise in steps of 2 or 10 have their share of its multiples. */
const ROW_NUMBERS_PER_CHECK = 251;

/**
 * Adds a term that is always true to each loop of the statement. Unless `isEveryRow`, most rows pay for a random
 * number only, and a few call the clock. Naming a column of the source makes SQLite run the term in that source's own loop.
 */
export function timeGuards(resolved: ResolvedSql, isEveryRow: boolean): Edit[] {
  const { tokens, blocks } = resolved;
  return blocks.flatMap((block) => {
    const { node, sources } = block;
    if (node.kind === 'write' ? node.verb !== 'UPDATE' && node.verb !== 'DELETE' : isPlainCount(resolved, block))
      return [];
    const termOf = (source: Source): string => guardTerm(resolved, block, source, isEveryRow);
    const inBrackets = allJoins(node.joins).flatMap(({ body }) =>
      body.kind === 'group' ? guardGroup(tokens, body.joins, sources, termOf) : [],
    );
    // An outer join's WHERE sees only the rows that matched, however many it tried.
    const outerOn = ({ join }: Source): Expression | undefined => (isOuterJoin(join) ? join?.on : undefined);
    const inOn = [...inBrackets, ...sources.flatMap((source) => prepend(tokens, outerOn(source), termOf(source)))];
    const terms = sources
      .filter((source) => !outerOn(source))
      .map(termOf)
      .join(' AND ');
    if (terms === '') return inOn;
    const where = whereOf(block);
    return [
      ...inOn,
      ...(where ? prepend(tokens, where, terms) : [insertAfter(tokens, whereAt(block) - 1, ` WHERE ${terms} `)]),
    ];
  });
}

/**
 * SQLite can look up each branch of an OR in an index of its own. The rows that it then rejects never reach the guards
 * of the `WHERE`, so these guard the branches too. They come after `timeGuards` in a list of edits.
 */
export function branchGuards(resolved: ResolvedSql, isEveryRow: boolean): Edit[] {
  const partsOf = (node: Expression, operator: string): Expression[] =>
    node.kind === 'binary' && node.operator === operator ? [...partsOf(node.left, operator), node.right] : [node];
  const branchesIn = (condition: Expression): Expression[] => {
    const node = withoutBrackets(condition);
    const [branches, terms] = [partsOf(node, 'OR'), partsOf(node, 'AND')];
    return branches.length > 1 ? branches : terms.length > 1 ? terms.flatMap(branchesIn) : [];
  };
  return resolved.blocks.flatMap((block) => {
    const where = whereOf(block);
    const terms = block.sources.map((source) => ` ${guardTerm(resolved, block, source, isEveryRow)} AND `).join('');
    return where ? branchesIn(where).map(({ from }) => insertAfter(resolved.tokens, from - 1, terms)) : [];
  });
}

/** SQLite runs `(a JOIN b ON …)` like a subquery. It has no `WHERE`, so an inner join's `ON` also guards the sources before it. */
function guardGroup(
  tokens: readonly Token[],
  joins: readonly Join[],
  sources: readonly Source[],
  termOf: (source: Source) => string,
): Edit[] {
  const all = sources.flatMap((source) => [source, ...(source.members ?? [])]);
  return joins.flatMap((join, at) => {
    const before = isOuterJoin(join) ? [] : joins.slice(0, at).filter(({ on }) => !on);
    const guarded = allJoins([...before, join]).flatMap((one) => all.filter((source) => source.join === one));
    return guarded.length > 0 ? prepend(tokens, join.on, guarded.map(termOf).join(' AND ')) : [];
  });
}

function guardTerm(resolved: ResolvedSql, { sources }: Block, source: Source, isEveryRow: boolean): string {
  const { table, name, common } = source;
  const first = table ? undefined : resolved.columnsOf(source)[0]?.name;
  const column = table ? rowidName(table) : first === undefined ? undefined : quoteName(first);
  const others = sources.filter((other) => other !== source);
  const isAmbiguous =
    name === undefined
      ? others.some((other) => resolved.columnNamed(other, first ?? ''))
      : others.some((other) => other.name === name);
  if (!column || isAmbiguous) return `${CLOCK_FUNCTION}()`;
  const reference = name === undefined ? column : `${quoteName(name)}.${column}`;
  const ask = `${CLOCK_FUNCTION}(${reference})`;
  // A recursion can double its work with each row, so no row of a common table may pass unasked.
  if (isEveryRow || common) return ask;
  // A row number costs a third of a random one. It will not do for a loop that repeats, which may keep missing its multiples.
  if (table && others.length === 0 && resolved.blocks.length === 1)
    return `(${reference} % ${ROW_NUMBERS_PER_CHECK} OR ${ask})`;
  return `CASE WHEN random() & ${ROWS_PER_CHECK - 1} THEN 1 ELSE ${ask} END`;
}

/** The guard goes first, or a term that rejects every row would keep it from running. */
function prepend(tokens: readonly Token[], condition: Range | undefined, term: string): Edit[] {
  if (!condition) return [];
  return [insertAfter(tokens, condition.from - 1, ` ${term} AND (`), insertAfter(tokens, condition.to - 1, ')')];
}

/** SQLite counts a whole table without reading its rows, unless there is a WHERE. */
function isPlainCount({ blocks }: ResolvedSql, { node, sources }: Block): boolean {
  if (node.kind !== 'select' || blocks.length > 1 || sources.length > 1 || !sources[0]?.table) return false;
  const counts = flatten(expressionsOf(node.items)).some(
    (one) => one.kind === 'call' && one.name === 'COUNT' && one.args.length === 0,
  );
  return counts && node.items.length === 1 && !node.where && node.group.length === 0;
}

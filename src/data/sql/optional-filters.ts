import type { Datum } from './dialect.js';
import { isBlank } from './fill.js';
import {
  applyEdits,
  markerIndex,
  type Range,
  replaceRange,
  splitAt,
  startsQuery,
  type Token,
  textOf,
  tokenize,
  topLevel,
  unbracket,
} from './tokens.js';

const STARTS_CONDITION = new Set(['WHERE', 'HAVING', 'ON']);
const ENDS_CONDITION = new Set(
  'WHERE GROUP HAVING WINDOW ORDER LIMIT OFFSET FETCH UNION INTERSECT EXCEPT MINUS RETURNING JOIN LEFT RIGHT FULL INNER CROSS NATURAL ON DO , ) ;'.split(
    ' ',
  ),
);

/** A condition's truth if the statement's shape settles it; else its SQL. */
type Folded = boolean | string;

/**
 * Settles `'${x}' = '' OR col = '${x}'` for one statement shape. SQLite would scan the table for it; what is left
 * after folding, `col = ?` or nothing, can use an index. Only what the shape's key holds may decide here.
 */
export function foldOptionalFilters(sql: string, values: readonly Datum[]): string {
  const tokens = tokenize(sql);

  /** The range's text, with the conditions of any queries in it folded. */
  const foldWithin = (range: Range): string => {
    const offset = tokens[range.from]?.start ?? 0;
    const edits = [];
    for (let at = range.from; at < range.to; at++) {
      if (!STARTS_CONDITION.has(tokens[at]?.key ?? '') || tokens[at + 1]?.key === 'CONFLICT') continue;
      const condition = { from: at + 1, to: conditionEnd(tokens, { from: at + 1, to: range.to }) };
      if (condition.to === condition.from) continue;
      const folded = fold(condition);
      // With no WHERE at all, SQLite counts a table without reading it. Before an upsert's ON, its grammar needs one.
      const vanishes =
        folded === true &&
        tokens[at]?.key === 'WHERE' &&
        tokens[condition.to]?.key !== 'ON' &&
        tokens[at - 1]?.key !== '(';
      const edit = vanishes
        ? replaceRange(tokens, { ...condition, from: at }, ' ')
        : replaceRange(tokens, condition, typeof folded === 'string' ? folded : ` 1 = ${Number(folded)} `);
      edits.push({ ...edit, start: edit.start - offset, end: edit.end - offset });
      at = condition.to - 1;
    }
    return applyEdits(textOf(sql, tokens, range), edits);
  };

  const fold = (range: Range): Folded => {
    const inner = unbracket(tokens, range);
    if (inner.from !== range.from && !startsQuery(tokens[inner.from])) {
      const folded = fold(inner);
      return typeof folded === 'string' ? `(${folded})` : folded;
    }
    for (const operator of ['OR', 'AND']) {
      const parts = splitAt(tokens, range, operator);
      if (parts.length === 1) continue;
      const decisive = operator === 'OR';
      const folded = parts.map(fold);
      if (folded.includes(decisive)) return decisive;
      const open = folded.filter((part) => typeof part === 'string');
      return open.length > 0 ? open.join(` ${operator} `) : !decisive;
    }
    return settle(tokens.slice(range.from, range.to), values) ?? foldWithin(range);
  };

  return foldWithin({ from: 0, to: tokens.length });
}

function conditionEnd(tokens: readonly Token[], range: Range): number {
  for (const at of topLevel(tokens, range)) {
    const key = tokens[at]?.key ?? '';
    const isFunction = (key === 'LEFT' || key === 'RIGHT') && tokens[at + 1]?.key === '(';
    if (ENDS_CONDITION.has(key) && !isFunction && tokens[at - 1]?.key !== '.') return at;
  }
  return range.to;
}

/** Settles `x = ''`, `x <> ''`, `x IS NULL` and `x IS NOT NULL`, where x is a placeholder's value. */
function settle(condition: readonly Token[], values: readonly Datum[]): boolean | undefined {
  const [first, ...rest] = condition.map((token) => {
    const datum = token.kind === 'marker' ? values[markerIndex(token)] : undefined;
    if (datum) return isBlank(datum.text) ? 'unknown' : 'given';
    return token.kind === 'string' && token.text === '' ? 'empty' : token.key;
  });
  const test = rest.join(' ');
  if ((test === 'IS NULL' || test === 'IS NOT NULL') && (first === 'given' || first === 'empty' || first === 'NULL')) {
    return (first === 'NULL') === (test === 'IS NULL');
  }
  const [operator = '', second] = rest;
  const sides = [first, second].sort().join(' ');
  if (rest.length !== 2 || (sides !== 'empty empty' && sides !== 'empty given')) return undefined;
  if (operator === '=' || operator === '==') return sides === 'empty empty';
  return operator === '<>' || operator === '!=' ? sides !== 'empty empty' : undefined;
}

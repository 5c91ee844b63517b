import { MockError } from '../../../../base/errors/mock-error.js';

export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'number' | 'parameter' | 'symbol' | 'end';
  /** A word is in upper case. Quotes are taken off. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const SPACE = /\s+|--[^\n\r]*/y;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['word', /[\p{L}_][\p{L}\p{M}\p{N}_$]*/uy],
  ['number', /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ['parameter', /\?\d+/y],
  ['symbol', /<>|<=|>=|!=|\^=|\|\||[\s\S]/uy],
];

function matchEnd(pattern: RegExp, sql: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(sql) ? pattern.lastIndex : undefined;
}

function skipSpace(sql: string, from: number): number {
  let position = from;
  for (;;) {
    if (sql.startsWith('/*', position)) {
      const close = sql.indexOf('*/', position + 2);
      if (close < 0) throw new MockError('syntax error: a comment has no closing */.');
      position = close + 2;
    } else {
      const end = matchEnd(SPACE, sql, position);
      if (end === undefined) return position;
      position = end;
    }
  }
}

function quotedToken(sql: string, start: number, quote: string): Token {
  let close = sql.indexOf(quote, start + 1);
  while (close >= 0 && sql[close + 1] === quote) close = sql.indexOf(quote, close + 2);
  if (close < 0) throw new MockError(`syntax error: ${sql.slice(start, start + 30)} has no closing ${quote}.`);
  const text = sql.slice(start + 1, close).replaceAll(quote + quote, quote);
  return { kind: quote === '"' ? 'quoted' : 'string', text, start, end: close + 1 };
}

/** The first token at or after `from`. */
export function nextToken(sql: string, from: number): Token {
  const start = skipSpace(sql, from);
  const first = sql[start];
  if (first === '"' || first === "'") return quotedToken(sql, start, first);
  for (const [kind, pattern] of PATTERNS) {
    const end = matchEnd(pattern, sql, start);
    if (end !== undefined) return { kind, text: sql.slice(start, end).toUpperCase(), start, end };
  }
  return { kind: 'end', text: '', start, end: start };
}

import { MockError } from '../../base/errors/mock-error.js';

export type TokenKind = 'word' | 'name' | 'string' | 'number' | 'marker' | 'symbol';

export interface Token {
  readonly kind: TokenKind;
  /** A word in upper case, a symbol as written, and empty for the rest, so that no name or string passes for a keyword. */
  readonly key: string;
  /** Without its quotes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** For `(`, the index of its `)`; otherwise the token's own index. */
  close: number;
  /** The index of the `(` that the token is inside, or that it closes; -1 if there is none. */
  readonly open: number;
}

/** Token indexes, `to` excluded. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

/** Replaces the text from `start` to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const MOST_BRACKETS = 300;
const CLOSING_QUOTES: Readonly<Record<string, string>> = { "'": "'", '"': '"', '`': '`', '[': ']' };
const UNQUOTED =
  /(\s+|--[^\n]*|\/\*[\s\S]*?(?:\*\/|$))|([A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*)|((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\w*)|(\?\d+)|->>|->|<>|<=|>=|!=|==|\|\||<<|>>|[\s\S]/y;

export const closingQuote = (char: string): string | undefined => CLOSING_QUOTES[char];

/** The index of the quote that ends quoted text, or -1. A doubled quote does not end it. */
export function findClosingQuote(text: string, quote: string, from: number): number {
  let at = text.indexOf(quote, from);
  while (at >= 0 && quote !== ']' && text[at + 1] === quote) at = text.indexOf(quote, at + 2);
  return at;
}

/** Cuts SQL of either dialect into tokens, without spaces and comments. It leaves judging the syntax to the dialect. */
export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  const open: number[] = [];
  for (let start = 0; start < sql.length; ) {
    const { kind, text, end } = readToken(sql, start);
    if (kind) {
      const key = kind === 'word' ? text.toUpperCase() : kind === 'symbol' ? text : '';
      const token = { kind, key, text, start, end, close: tokens.length, open: open.at(-1) ?? -1 };
      if (key === '(' && open.push(tokens.length) > MOST_BRACKETS) {
        throw new MockError(`the SQL's brackets are nested more than ${MOST_BRACKETS} deep.`);
      }
      const opener = key === ')' ? tokens[open.pop() ?? -1] : undefined;
      if (opener) opener.close = tokens.length;
      tokens.push(token);
    }
    start = end;
  }
  return tokens;
}

function readToken(sql: string, start: number): { kind: TokenKind | undefined; text: string; end: number } {
  const quote = closingQuote(sql.charAt(start));
  if (quote) {
    const close = findClosingQuote(sql, quote, start + 1);
    if (close < 0) throw new MockError(`syntax error: the quote at ${sql.slice(start, start + 30)} is never closed.`);
    const text = sql.slice(start + 1, close).replaceAll(quote + quote, quote);
    return { kind: quote === "'" ? 'string' : 'name', text, end: close + 1 };
  }
  UNQUOTED.lastIndex = start;
  const [text = '', space, word, number, marker] = UNQUOTED.exec(sql) ?? [];
  const kind = word ? 'word' : number ? 'number' : marker ? 'marker' : 'symbol';
  return { kind: space ? undefined : kind, text, end: start + text.length };
}

export const isIdentifier = (token: Token | undefined): token is Token =>
  token?.kind === 'word' || token?.kind === 'name';

/** From 0: `?1` is 0. */
export const markerIndex = (token: Token): number => Number(token.text.slice(1)) - 1;

/** The indexes of the range's tokens that are in no brackets of their own. A bracket is given by its `(`. */
export function* topLevel(tokens: readonly Token[], { from, to }: Range): Generator<number> {
  for (let at = from; at < to; at = (tokens[at]?.close ?? at) + 1) yield at;
}

/** Splits at a keyword or symbol outside brackets and `CASE`. The `AND` of a `BETWEEN` does not split. */
export function splitAt(tokens: readonly Token[], range: Range, separator: string): Range[] {
  const parts: Range[] = [];
  let from = range.from;
  let cases = 0;
  let betweens = 0;
  for (const at of topLevel(tokens, range)) {
    const key = tokens[at]?.key;
    if (key === 'CASE') cases++;
    else if (key === 'END' && cases > 0) cases--;
    else if (cases > 0) continue;
    else if (key === 'BETWEEN') betweens++;
    else if (key === 'AND' && betweens > 0) betweens--;
    else if (key === separator) {
      parts.push({ from, to: at });
      from = at + 1;
    }
  }
  return [...parts, { from, to: range.to }];
}

export const startsQuery = (token: Token | undefined): boolean =>
  token?.key === 'SELECT' || token?.key === 'WITH' || token?.key === 'VALUES';

/** The range without the brackets around the whole of it, unless they hold a query. */
export function unbracket(tokens: readonly Token[], range: Range): Range {
  let { from, to } = range;
  while (
    tokens[from]?.key === '(' &&
    to - from > 1 &&
    tokens[from]?.close === to - 1 &&
    !startsQuery(tokens[from + 1])
  ) {
    from++;
    to--;
  }
  return { from, to };
}

export const contains = (outer: Range, inner: Range): boolean => outer.from <= inner.from && inner.to <= outer.to;

export function textOf(sql: string, tokens: readonly Token[], { from, to }: Range): string {
  return from < to ? sql.slice(tokens[from]?.start, tokens[to - 1]?.end) : '';
}

export function insertBefore(tokens: readonly Token[], at: number, text: string): Edit {
  const start = tokens[at]?.start ?? 0;
  return { start, end: start, text };
}

export function insertAfter(tokens: readonly Token[], at: number, text: string): Edit {
  const end = tokens[at]?.end ?? 0;
  return { start: end, end, text };
}

export function replaceRange(tokens: readonly Token[], { from, to }: Range, text: string): Edit {
  return { start: tokens[from]?.start ?? 0, end: tokens[to - 1]?.end ?? 0, text };
}

/** Insertions at one place keep their order. An edit inside text that another replaces is dropped. */
export function applyEdits(sql: string, edits: readonly Edit[]): string {
  let result = '';
  let copied = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    if (start < copied) continue;
    result += sql.slice(copied, start) + text;
    copied = end;
  }
  return result + sql.slice(copied);
}

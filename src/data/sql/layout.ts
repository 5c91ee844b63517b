import { MockError } from '../../base/errors/mock-error.js';
import { type Position, positionsOf } from './positions.js';
import { closingQuote, findClosingQuote, isIdentifier, type Token, tokenize } from './tokens.js';

/** The author's text, or the number of a hole. */
export type Part = string | number;

/** A place in the SQL that holds data: one string literal, name or bare value, made of `parts`. */
export interface Slot {
  readonly position: Position | 'string' | 'quotedName';
  readonly parts: readonly Part[];
}

/** SQL with holes, after finding out where each hole lands. Slot n stands between `texts` n and n + 1. */
export interface Layout {
  readonly texts: readonly string[];
  readonly slots: readonly Slot[];
  /** The names that the author wrote, labels among them. */
  readonly identifiers: readonly Token[];
  /** A computed boolean is `true` or `false` in the answer, not 1 or 0. */
  readonly computedBooleans: boolean;
}

interface FoundSlot {
  readonly quote: string | undefined;
  readonly parts: Part[];
}

/** Stands for a hole while the text is scanned. SQLite would take it for the end of the statement anyway. */
const HOLE = '\0';
const GLUED = /(?:\d+\.)?[\w\u0080-\uffff]*\0[\0\w\u0080-\uffff]*(?:\.\d+)?/y;
const SKIPPED = /--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|[\w\u0080-\uffff]+|[\s\S]/y;
const KEYWORD_BEFORE_HOLE = /^(?:AND|OR|NOT|WHERE|LIMIT|OFFSET|LIKE|IN|BY)(?=\0)/i;

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

/** `pieces` is the author's SQL, with one hole between each two. */
export function layOut(pieces: readonly string[], computedBooleans = false): Layout {
  if (pieces.some((piece) => piece.includes(HOLE))) throw new MockError('the SQL holds a NUL character.');
  const { texts, found } = findSlots(pieces.join(HOLE));
  refuseBindMarkers(texts);
  const tokens = tokenize(texts.join(' ?1 '));
  const positions = positionsOf(tokens);
  const slots = found.map(({ quote, parts }, at): Slot => {
    const position = positions[at] ?? 'value';
    if (quote === "'") return { position: position === 'count' ? 'count' : 'string', parts };
    if (quote) return { position: 'quotedName', parts };
    const startsAsName = typeof parts[0] === 'string' && /^\D/.test(parts[0]);
    return { position: startsAsName ? 'name' : position, parts };
  });
  return { texts, slots, identifiers: tokens.filter(isIdentifier), computedBooleans };
}

function findSlots(sql: string): { texts: string[]; found: FoundSlot[] } {
  const texts: string[] = [];
  const found: FoundSlot[] = [];
  let text = '';
  let holes = 0;
  const addSlot = (content: string, quote: string | undefined): void => {
    const parts = content.split(HOLE).flatMap((part, at): Part[] => (at === 0 ? [part] : [holes++, part]));
    found.push({ quote, parts: parts.filter((part) => part !== '') });
    texts.push(text);
    text = '';
  };
  for (let at = 0; at < sql.length; ) {
    const quote = closingQuote(sql.charAt(at));
    const glued = quote ? undefined : matchAt(GLUED, sql, at);
    if (quote) {
      const close = findClosingQuote(sql, quote, at + 1);
      if (close < 0) {
        throw new MockError(
          `syntax error: the quote at ${sql.slice(at, at + 30).replaceAll(HOLE, '…')} is never closed.`,
        );
      }
      const content = sql.slice(at + 1, close);
      if (content.includes(HOLE)) addSlot(content.replaceAll(quote + quote, quote), quote);
      else text += sql.slice(at, close + 1);
      at = close + 1;
    } else if (glued && !KEYWORD_BEFORE_HOLE.test(glued)) {
      addSlot(glued, undefined);
      at += glued.length;
    } else {
      const skipped = matchAt(SKIPPED, sql, at) ?? ' ';
      const isComment = skipped.startsWith('--') || skipped.startsWith('/*');
      if (isComment) holes += skipped.split(HOLE).length - 1;
      text += isComment ? ' ' : skipped;
      at += skipped.length;
    }
  }
  return { texts: [...texts, text], found };
}

/** SQLite's own markers would be left unbound, or take a placeholder's value. */
function refuseBindMarkers(texts: readonly string[]): void {
  const tokens = tokenize(texts.join(' 0 '));
  const at = tokens.findIndex((token) => token.kind === 'marker' || ['?', ':', '@', '$'].includes(token.key));
  if (at < 0) return;
  const next = tokens[at + 1];
  const written = `${tokens[at]?.text}${next && next.start === tokens[at]?.end ? next.text : ''}`;
  throw new MockError(`syntax error near "${written}". A parameter is written \${name}, and a body field @{$.name}.`);
}

import { MockError } from '../../base/errors/mock-error.js';

export interface Placeholder {
  /** `name` for `${…}` and `$[…]`; `body` for `@{…}` and `@[…]`. */
  readonly kind: 'name' | 'body';
  /** The parameter's name or the body path. */
  readonly reference: string;
  readonly fallback: string | undefined;
  /** Written in square brackets, so the author's quotes in its value are text too. */
  readonly escapes: boolean;
}

/** Placeholder n stands between `texts` n and n + 1. */
export interface Template {
  readonly texts: readonly string[];
  readonly placeholders: readonly Placeholder[];
}

const OPENING = /[$@][{[]/g;

export function parseTemplate(source: string): Template {
  const texts: string[] = [];
  const placeholders: Placeholder[] = [];
  let copied = 0;
  for (const { 0: opening, index } of source.matchAll(OPENING)) {
    if (index < copied) continue;
    const kind = opening[0] === '$' ? 'name' : 'body';
    const escapes = opening[1] === '[';
    const close = kind === 'name' ? source.indexOf(escapes ? ']' : '}', index) : pathEnd(source, index + 1);
    if (close < 0) throw new MockError(`the placeholder at ${source.slice(index, index + 30)} is never closed.`);
    const content = source.slice(index + 2, close);
    if (isSqliteJsonPath(opening, content, source[index - 1])) continue;
    const split = kind === 'name' ? content.indexOf(':-') : -1;
    const reference = (split < 0 ? content : content.slice(0, split)).trim();
    if (reference === '') throw new MockError(`the placeholder ${source.slice(index, close + 1)} names nothing.`);
    texts.push(source.slice(copied, index));
    placeholders.push({ kind, reference, fallback: split < 0 ? undefined : content.slice(split + 2).trim(), escapes });
    copied = close + 1;
  }
  return { texts: [...texts, source.slice(copied)], placeholders };
}

/** `json_extract(tags, '$[0]')` means SQLite's path, not a parameter called 0. */
function isSqliteJsonPath(opening: string, content: string, before: string | undefined): boolean {
  return opening === '$[' && before === "'" && /^(?:\d+|#(?:-\d+)?)$/.test(content);
}

/** The bracket that closes the one at `open`. A path has brackets and quoted text of its own. */
function pathEnd(source: string, open: number): number {
  const opener = source[open];
  const closer = opener === '[' ? ']' : '}';
  let depth = 0;
  let quote: string | undefined;
  for (let at = open; at < source.length; at++) {
    const char = source[at];
    if (char === '\\') at++;
    else if (quote) quote = char === quote ? undefined : quote;
    else if (char === "'" || char === '"') quote = char;
    else if (char === opener) depth++;
    else if (char === closer && --depth === 0) return at;
  }
  return -1;
}

import { Scanner } from '../text/scanner.js';

/** A set of characters, as the inside of a JavaScript class where it can be, else as a one-character expression. */
export type CharSet = { readonly members: string } | { readonly expression: string };

const POSIX: Readonly<Record<string, readonly [ascii: string, unicode: string]>> = {
  lower: ['a-z', '\\p{Lowercase}'],
  upper: ['A-Z', '\\p{Uppercase}'],
  ascii: ['\\0-\\x7f', '\\0-\\x7f'],
  alpha: ['a-zA-Z', '\\p{Alphabetic}'],
  digit: ['0-9', '\\p{Nd}'],
  alnum: ['a-zA-Z0-9', '\\p{Alphabetic}\\p{Nd}'],
  punct: ['\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e', '\\p{P}'],
  graph: ['\\x21-\\x7e', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}'],
  print: ['\\x20-\\x7e', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Zs}'],
  blank: [' \\t', '\\p{Zs}\\t'],
  cntrl: ['\\0-\\x1f\\x7f', '\\p{Cc}'],
  xdigit: ['0-9a-fA-F', '\\p{Hex_Digit}\\p{Nd}'],
  space: [' \\t-\\r', '\\p{White_Space}'],
  word: ['\\w', '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}'],
};

const NAMED: Readonly<Record<string, string>> = {
  javalowercase: '\\p{Lowercase}',
  javauppercase: '\\p{Uppercase}',
  javawhitespace: '\\t-\\r\\x1c-\\x20\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000',
  javaspacechar: '\\p{Z}',
  javadigit: '\\p{Nd}',
  javaletter: '\\p{L}',
  javaalphabetic: '\\p{Alphabetic}',
  javaletterordigit: '\\p{L}\\p{Nd}',
  ld: '\\p{L}\\p{Nd}',
  l1: '\\0-\\xff',
  all: '\\p{Any}',
  whitespace: '\\p{White_Space}',
  hexdigit: '\\p{Hex_Digit}',
  titlecase: '\\p{Lt}',
  // JavaScript knows scripts but no blocks.
  inbasiclatin: '\\0-\\x7f',
  inlatin1supplement: '\\x80-\\xff',
  inlatinextendeda: '\\u0100-\\u017f',
  inlatinextendedb: '\\u0180-\\u024f',
  incombiningdiacriticalmarks: '\\u0300-\\u036f',
  ingreek: '\\u0370-\\u03ff',
  incyrillic: '\\u0400-\\u04ff',
  inhebrew: '\\u0590-\\u05ff',
  inarabic: '\\u0600-\\u06ff',
  indevanagari: '\\u0900-\\u097f',
  inthai: '\\u0e00-\\u0e7f',
  inhiragana: '\\u3040-\\u309f',
  inkatakana: '\\u30a0-\\u30ff',
  incjkunifiedideographs: '\\u4e00-\\u9fff',
  inhangulsyllables: '\\uac00-\\ud7af',
};

const SHORTHANDS: Readonly<Record<string, readonly [ascii: string, unicode: string] | string | undefined>> = {
  d: POSIX.digit,
  s: POSIX.space,
  w: POSIX.word,
  h: ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000',
  v: '\\n-\\r\\x85\\u2028\\u2029',
};

function expressionOf(set: CharSet): string {
  return 'members' in set ? `[${set.members}]` : set.expression;
}

function union(sets: readonly CharSet[]): CharSet {
  const members = sets.map((set) => ('members' in set ? set.members : '')).join('');
  const others = sets.flatMap((set) => ('members' in set ? [] : set.expression));
  if (others.length === 0) return { members };
  // A lookahead, so that overlapping alternatives give the engine nothing to backtrack into.
  return { expression: `(?:(?=[${members}]|${others.join('|')})[^])` };
}

function intersection(left: CharSet, right: CharSet): CharSet {
  return { expression: `(?:(?=${expressionOf(left)})${expressionOf(right)})` };
}

function complement(set: CharSet): CharSet {
  return { expression: 'members' in set ? `[^${set.members}]` : `(?:(?!${set.expression})[^])` };
}

/** Everything but letters and digits is written by number, so that the result holds no stray syntax. */
function literal(code: number): string {
  const char = String.fromCodePoint(code);
  return /[a-zA-Z0-9_ ]/.test(char) ? char : `\\u{${code.toString(16)}}`;
}

/** The characters from `first` to `last`, with the other case of those up to `foldUpTo`. */
function range(first: number, last: number, foldUpTo: number): CharSet {
  let members = first === last ? literal(first) : `${literal(first)}-${literal(last)}`;
  for (let code = first; code <= Math.min(last, foldUpTo); code++) {
    const char = String.fromCodePoint(code);
    for (const other of [char.toLowerCase(), char.toUpperCase()]) {
      const otherCode = other.charCodeAt(0);
      if (other.length === 1 && (otherCode < first || otherCode > last)) members += literal(otherCode);
    }
  }
  return { members };
}

/** `\d`, `\S` and their like. */
function shorthand(letter: string, unicode: boolean): CharSet | undefined {
  const entry = SHORTHANDS[letter.toLowerCase()];
  if (entry === undefined) return undefined;
  const set = { members: typeof entry === 'string' ? entry : entry[unicode ? 1 : 0] };
  return letter === letter.toLowerCase() ? set : complement(set);
}

/** The set of `\p{name}`. */
function property(name: string, unicode: boolean, ignoreCase: boolean): CharSet | undefined {
  const bare = name.replace(/^(?:Is|(?:script|sc|general_category|gc)=)/i, '').replace(/^(?:block|blk)=/i, 'In');
  const key = bare.toLowerCase().replace(/[-_ ]/g, '');
  if (ignoreCase && /^(?:l[lut]|(?:java)?(?:lower|upper)case)$/.test(key)) return { members: '\\p{LC}' };
  const posixKey = ignoreCase && (key === 'lower' || key === 'upper') ? 'alpha' : key;
  if (Object.hasOwn(POSIX, posixKey)) return { members: POSIX[posixKey]?.[unicode || bare !== name ? 1 : 0] ?? '' };
  if (Object.hasOwn(NAMED, key)) return { members: NAMED[key] ?? '' };
  if (!/^\w+$/.test(bare)) return undefined;
  const titled = bare.toLowerCase().replace(/(?<=^|_)[a-z]/g, (letter) => letter.toUpperCase());
  const members = [`\\p{${bare}}`, `\\p{${titled}}`, `\\p{Script=${titled}}`].find(isKnown);
  return members === undefined ? undefined : { members };
}

function isKnown(source: string): boolean {
  try {
    return Boolean(new RegExp(source, 'u'));
  } catch {
    return false;
  }
}

/** Starts the name of a group that only serves to make another atomic. Java's names cannot hold a `$`. */
export const HIDDEN_GROUP = '$atomic';

const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const BREAKS = '\\n\\r\\x85\\u2028\\u2029';
const WORD = '[\\p{L}\\p{Nd}_]';
const LAST_LINE_END = `(?=(?:\\r\\n|[${BREAKS}])?$)`;
const ANCHORS: Readonly<Record<string, string>> = {
  A: '^',
  z: '$',
  Z: LAST_LINE_END,
  b: `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`,
  B: `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`,
  R: '(?:\\r\\n|[\\n-\\r\\x85\\u2028\\u2029])',
  X: '(?:\\r\\n|\\P{M}\\p{M}*)',
};

/**
 * Rewrites Java's syntax for JavaScript's `u` flag. Inline flags are applied to each atom, since Node.js 20 has none.
 * A numbered back-reference is left as `\ref{n}`, for the caller to renumber. Faults are plain `Error`s.
 */
export class RegexTranslation {
  /** Only a flag on the whole expression can make a back-reference ignore case. */
  needsIgnoreCase = false;
  private readonly input: Scanner;
  private groups = 0;
  private hiddenGroups = 0;
  private lookingBehind = false;

  constructor(
    pattern: string,
    private flags: string,
  ) {
    this.input = new Scanner(pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, unquote));
  }

  translate(): string {
    const source = this.alternatives();
    if (!this.input.done) throw new Error('a ")" has no "("');
    return source;
  }

  private alternatives(): string {
    let source = '';
    for (this.skipComments(); !this.input.done && !this.input.sees(')'); this.skipComments()) {
      source += this.input.skip('|') ? '|' : this.quantified(this.atom());
    }
    return source;
  }

  private skipComments(): void {
    if (this.flags.includes('x')) this.input.match(/(?:\s|#.*)*/y);
  }

  private quantified(atom: string): string {
    this.skipComments();
    const [, count, mode] = this.input.match(/([*+?]|\{\d+(?:,\d*)?\})([?+]?)/y) ?? [];
    if (count === undefined) return atom;
    if (atom === '') throw new Error(`"${count}" has nothing to repeat`);
    const repeated = /^(?:\(\?<?[=!]|[$^])/.test(atom) ? `(?:${atom})${count}` : atom + count;
    return mode === '+' ? this.atomic(repeated) : repeated + mode;
  }

  private atomic(source: string): string {
    // A lookbehind runs backwards, so it would meet the reference before its group.
    if (this.lookingBehind) return `(?:${source})`;
    const name = HIDDEN_GROUP + this.hiddenGroups++;
    return `(?:(?=(?<${name}>${source}))\\k<${name}>)`;
  }

  private atom(): string {
    const char = this.input.next();
    const breaks = this.flags.includes('d') ? '\\n' : BREAKS;
    const multiline = this.flags.includes('m');
    switch (char) {
      case '(':
        return this.group();
      case '[':
        return expressionOf(this.characterClass());
      case '.':
        return this.flags.includes('s') ? '[^]' : `[^${breaks}]`;
      case '^':
        return multiline ? `(?:(?<![^${breaks}])(?!(?<=\\r)\\n|$))` : '^';
      case '$':
        return multiline ? `(?:(?![^${breaks}])(?!(?<=\\r)\\n))` : LAST_LINE_END;
      case '\\':
        return this.escape();
      case '*':
      case '+':
      case '?':
        throw new Error(`"${char}" has nothing to repeat`);
      case '{':
        throw new Error('"{" starts no repetition. Write \\{ for the character');
      default:
        return this.character(char.codePointAt(0) ?? 0);
    }
  }

  private character(code: number): string {
    return this.flags.includes('i') ? expressionOf(this.range(code, code)) : literal(code);
  }

  private range(first: number, last: number): CharSet {
    if (last < first) throw new Error('a range of characters runs backwards');
    const foldUpTo = /[uU]/.test(this.flags) ? 0x2fff : 0x7f;
    return range(first, last, this.flags.includes('i') ? foldUpTo : -1);
  }

  private group(): string {
    const { flags, lookingBehind } = this;
    const [, on, off = '', end] = this.input.match(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y) ?? [];
    if (on !== undefined) this.flags = [...(flags + on)].filter((flag) => !off.includes(flag)).join('');
    if (end === ')') return '';
    const kind = end ? '?:' : (this.input.match(/\?(?:<?[=!]|>|<[a-zA-Z][a-zA-Z0-9]*>)/y)?.[0] ?? '');
    if (kind === '' && this.input.sees('?')) throw new Error('"(?" starts no known kind of group');
    if (kind === '' || /^\?<\w/.test(kind)) this.groups++;
    if (/^\?<[=!]/.test(kind)) this.lookingBehind = true;
    const inside = this.alternatives();
    if (!this.input.skip(')')) throw new Error('a "(" is not closed');
    Object.assign(this, { flags, lookingBehind });
    return kind === '?>' ? this.atomic(inside) : `(${kind}${inside})`;
  }

  private escape(): string {
    const anchor = this.input.match(/[AzZbBRX]/y)?.[0];
    if (anchor) return ANCHORS[anchor] ?? '';
    const reference = this.input.match(/k<[a-zA-Z][a-zA-Z0-9]*>|[1-9]/y)?.[0];
    if (reference === undefined) {
      const escaped = this.escapedSet();
      return typeof escaped === 'number' ? this.character(escaped) : expressionOf(escaped);
    }
    this.needsIgnoreCase ||= this.flags.includes('i');
    if (reference.startsWith('k')) return `\\${reference}`;
    let number = reference;
    while (/\d/.test(this.input.text[this.input.at] ?? '')) {
      if (Number(number + this.input.text[this.input.at]) > this.groups) break;
      number += this.input.next();
    }
    return `\\ref{${number}}`;
  }

  /** What follows a backslash: one character's code, or a set. */
  private escapedSet(): number | CharSet {
    const { input } = this;
    const pair = input.match(/u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/iy);
    if (pair) return String.fromCharCode(...pair.slice(1).map((hex) => Number.parseInt(hex, 16))).codePointAt(0) ?? 0;
    const hex = input.match(/x[\da-fA-F]{2}|u[\da-fA-F]{4}|x\{(?:10|0?[\da-fA-F])?[\da-fA-F]{1,4}\}/y)?.[0];
    if (hex) return Number.parseInt(hex.replace(/[xu{}]/g, ''), 16);
    const octal = input.match(/0(?:[0-3][0-7]{2}|[0-7]{1,2})/y)?.[0];
    if (octal) return Number.parseInt(octal, 8);
    const control = input.match(/c(.)/y)?.[1];
    if (control) return control.charCodeAt(0) ^ 64;
    const unicode = this.flags.includes('U');
    const [, sign, long, short] = input.match(/([pP])(?:\{([^}]*)\}|(\w))/y) ?? [];
    if (sign) {
      const set = property(long ?? short ?? '', unicode, this.flags.includes('i'));
      if (!set) throw new Error(`the character class \\${sign}{${long ?? short}} is not supported`);
      return sign === 'p' ? set : complement(set);
    }
    const char = input.next();
    if (char === '') throw new Error('it ends with a backslash');
    if (!/[a-zA-Z0-9]/.test(char)) return char.codePointAt(0) ?? 0;
    const known = CONTROLS[char] ?? shorthand(char, unicode);
    if (known === undefined) throw new Error(`\\${char} is not supported`);
    return known;
  }

  private characterClass(): CharSet {
    const negated = this.input.skip('^');
    const operands: CharSet[][] = [[]];
    // A "]" that comes first is a member.
    for (let first = true; first || !this.input.skip(']'); first = false) {
      if (this.input.done) throw new Error('a "[" is not closed');
      if (this.input.skip('&&')) operands.push([]);
      else operands.at(-1)?.push(this.input.skip('[') ? this.characterClass() : this.classMember());
      this.skipComments();
    }
    const sets = operands.filter((members) => members.length > 0).map(union);
    const set = sets.length > 0 ? sets.reduce(intersection) : union([]);
    return negated ? complement(set) : set;
  }

  private classMember(): CharSet {
    const one = (): number | CharSet =>
      this.input.skip('\\') ? this.escapedSet() : (this.input.next().codePointAt(0) ?? 0);
    const first = one();
    if (typeof first !== 'number') return first;
    const last = this.input.match(/-(?![[\]]|$)/y) ? one() : first;
    if (typeof last !== 'number') throw new Error('a range of characters ends in a class');
    return this.range(first, last);
  }
}

/** Spells out the characters between `\Q` and `\E`, and leaves every other escape. */
function unquote(written: string, quoted: string | undefined): string {
  if (quoted === undefined) return written;
  return [...quoted].map((char) => `\\x{${char.codePointAt(0)?.toString(16)}}`).join('');
}

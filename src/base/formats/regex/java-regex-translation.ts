import { Scanner } from '../text/scanner.js';
import {
  type CharSet,
  complement,
  expressionOf,
  intersection,
  literal,
  property,
  range,
  shorthand,
  union,
} from './java-regex-sets.js';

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

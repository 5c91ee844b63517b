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

export function expressionOf(set: CharSet): string {
  return 'members' in set ? `[${set.members}]` : set.expression;
}

export function union(sets: readonly CharSet[]): CharSet {
  const members = sets.map((set) => ('members' in set ? set.members : '')).join('');
  const others = sets.flatMap((set) => ('members' in set ? [] : set.expression));
  if (others.length === 0) return { members };
  // A lookahead, so that overlapping alternatives give the engine nothing to backtrack into.
  return { expression: `(?:(?=[${members}]|${others.join('|')})[^])` };
}

export function intersection(left: CharSet, right: CharSet): CharSet {
  return { expression: `(?:(?=${expressionOf(left)})${expressionOf(right)})` };
}

export function complement(set: CharSet): CharSet {
  return { expression: 'members' in set ? `[^${set.members}]` : `(?:(?!${set.expression})[^])` };
}

/** Everything but letters and digits is written by number, so that the result holds no stray syntax. */
export function literal(code: number): string {
  const char = String.fromCodePoint(code);
  return /[a-zA-Z0-9_ ]/.test(char) ? char : `\\u{${code.toString(16)}}`;
}

/** The characters from `first` to `last`, with the other case of those up to `foldUpTo`. */
export function range(first: number, last: number, foldUpTo: number): CharSet {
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
export function shorthand(letter: string, unicode: boolean): CharSet | undefined {
  const entry = SHORTHANDS[letter.toLowerCase()];
  if (entry === undefined) return undefined;
  const set = { members: typeof entry === 'string' ? entry : entry[unicode ? 1 : 0] };
  return letter === letter.toLowerCase() ? set : complement(set);
}

/** The set of `\p{name}`. */
export function property(name: string, unicode: boolean, ignoreCase: boolean): CharSet | undefined {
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

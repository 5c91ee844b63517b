import { bareName, distinctNames, singular } from '../../../data/model/names.js';

const BETWEEN_WORDS = /[^\p{L}\p{N}_]+/u;
const PLAIN_LETTERS: Readonly<Record<string, string>> = { æ: 'ae', Æ: 'AE', ø: 'o', Ø: 'O', ß: 'ss', ł: 'l', Ł: 'L' };

/** A name as GraphQL can spell it: `Customer ID` is `Customer_ID`, `Größe` is `Grosse`, and `2024 (€)` is `_2024`. */
export function identifier(name: string): string {
  const words = name.normalize('NFKD').replace(/\p{M}/gu, '').split(BETWEEN_WORDS);
  return words
    .filter((word) => word !== '')
    .join('_')
    .replace(/\W/gu, (letter) => PLAIN_LETTERS[letter] ?? `u${letter.codePointAt(0)?.toString(16).padStart(4, '0')}`)
    .replace(/^(?:__+|(?=\d|$))/, '_');
}

/** A different identifier for each name, and none of `reserved`. */
export function identifiers(names: readonly string[], reserved: readonly string[] = []): string[] {
  return distinctNames([...reserved, ...names], identifier).slice(reserved.length);
}

/** `order_details` gives `OrderDetail`. */
export function typeNameOf(table: string): string {
  const words = identifier(singular(table)).split('_');
  const rest = (word: string): string => (word === word.toUpperCase() ? word.toLowerCase() : word).slice(1);
  return identifier(words.map((word) => word.charAt(0).toUpperCase() + rest(word)).join(''));
}

const stemOf = (name: string): string => singular(bareName(name));

/** Things by their identifiers, to be found in any letter case, with any separators, singular or plural. */
export class Named<Thing> {
  private readonly exact: ReadonlyMap<string, Thing>;
  private loose: { readonly bare: Map<string, Thing>; readonly stems: Map<string, Thing> } | undefined;

  constructor(readonly entries: readonly (readonly [name: string, thing: Thing])[]) {
    this.exact = new Map(entries);
  }

  has(name: string): boolean {
    return this.exact.has(name);
  }

  /** The closest spelling wins, and then the first. */
  find(name: string): Thing | undefined {
    const found = this.exact.get(name);
    if (found) return found;
    const by = (keyOf: (name: string) => string): Map<string, Thing> =>
      new Map(this.entries.toReversed().map(([key, thing]) => [keyOf(key), thing]));
    this.loose ??= { bare: by(bareName), stems: by(stemOf) };
    return this.loose.bare.get(bareName(name)) ?? this.loose.stems.get(stemOf(name));
  }
}

export const areAlike = (one: string, other: string): boolean => stemOf(one) === stemOf(other);

import { distinctNames } from '../../data/model/names.js';

const LETTERS = String.raw`\p{L}\p{Nl}_`;
const OTHERS = String.raw`[^${LETTERS}\p{Nd}\p{Mn}\p{Mc}\p{Pc}\p{Cf}]+`;
const BETWEEN = new RegExp(OTHERS, 'u');
const NO_START = new RegExp(`^(?![${LETTERS}])`, 'u');
/** OData allows 128, and a clash needs room for its number. */
const LONGEST = 120;
/** In an expression these are read as values or an operator. */
const KEYWORD = /^(?:[Nn]ull|NULL|[Tt]rue|TRUE|[Ff]alse|FALSE|[Nn]ot|NOT|INF|NaN)$/;

/** A name as OData can spell it: `Customer ID` is `Customer_ID`, and `2024 (€)` is `_2024`. */
export function identifier(name: string): string {
  const words = name.split(BETWEEN).filter((word) => word !== '');
  const spelt = [...words.join('_').replace(NO_START, '_')].slice(0, LONGEST).join('');
  return KEYWORD.test(spelt) ? `${spelt}_` : spelt;
}

export const identifiers = (names: readonly string[]): string[] => distinctNames(names, identifier);

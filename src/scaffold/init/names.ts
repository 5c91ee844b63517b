import { isPlainName, wordsOf } from '../segments.js';

/** `Customer ID`, `customer_id` and `customerId` are one name. */
export function bareName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

const IRREGULAR_PLURALS: ReadonlyMap<string, string> = new Map([
  ['person', 'people'],
  ['child', 'children'],
]);

/** True if `column` is the table's name, singular or plural, and then `key`: `categoryId` for `categories`. */
export function isNamedAfter(column: string, table: string, key: string): boolean {
  const [name, suffix] = [bareName(column), bareName(key)];
  if (suffix === '' || !name.endsWith(suffix) || name === suffix) return false;
  const stem = name.slice(0, -suffix.length);
  const forms = [stem, `${stem}s`, `${stem}es`, stem.replace(/y$/, 'ies'), IRREGULAR_PLURALS.get(stem)];
  return forms.includes(bareName(table));
}

/** As `isNamedAfter`, where one word of an awkward name is enough: `Customer ID` in `Customer Export (1)`. */
export function isNamedAfterWord(column: string, table: string, key: string): boolean {
  return [table, ...(isPlainName(table) ? [] : wordsOf(table))].some((name) => isNamedAfter(column, name, key));
}

/** False for a name that a mapping would take for a placeholder. */
export function fitsInMapping(name: string): boolean {
  return !/[$@][{[]/.test(name);
}

/** False for a name that cannot stand inside `${…}`. */
export function fitsInPlaceholder(name: string): boolean {
  return fitsInMapping(name) && !/\}|:-/.test(name);
}

/** `name`, with as many underscores in front as set it apart from the columns. */
export function freeName(name: string, columns: readonly { readonly name: string }[]): string {
  return columns.some((column) => column.name.toLowerCase() === name) ? freeName(`_${name}`, columns) : name;
}

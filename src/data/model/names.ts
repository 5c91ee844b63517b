import pluralize from 'pluralize';

/** A key may start with `__`, as `__typename` does. */
const KEY = /((?:__)*[\s\S]*?)(?:__|$)/g;
/** `customerId`, `customerID`, `customer_id`, `Customer ID` and `CUSTOMER_ID`, but not `paid`. */
const ID_SUFFIX = /(?<=[\p{Ll}\p{N}])I[dD]$|(?<=[\p{L}\p{N}])[ _-][iI][dD]$/u;
const ONE_WORD = /^[\p{L}\p{N}\p{M}_.-]+$/u;

/** The keys that lead to a label's value in JSON, where `__` nests. */
export function fieldPath(label: string): string[] {
  if (!label.includes('__')) return [label];
  const keys = [...label.replace(/(?<=.)(?:__)+$/s, '').matchAll(KEY)].map(([, key = '']) => key);
  return keys.filter((key) => key !== '');
}

/** A column as a request names it: `address.city` for `address__city`. */
export const fieldName = (column: { readonly name: string }): string => fieldPath(column.name).join('.');

/** `Customer ID`, `customer_id` and `customerId` are one name. */
export function bareName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** Any table may call its own key so. */
export const isBareId = (name: string): boolean => /^(?:uu|gu)?id$/.test(bareName(name));

/** In English. It changes the last word only: `order_details` gives `order_detail`. */
export const singular = (name: string): string => pluralize.singular(name);
export const plural = (name: string): string => pluralize.plural(name);

/** Undefined if the name does not end so. */
export function withoutIdSuffix(name: string): string | undefined {
  return ID_SUFFIX.test(name) ? name.replace(ID_SUFFIX, '') : undefined;
}

/**
 * The bare names by which a column can speak of one row of a table: `category` and `categories`. Of a name with
 * spaces, such as `Customer Export (1)`, each word counts too.
 */
export function stemsOf(table: string): string[] {
  const words = ONE_WORD.test(table) ? [] : (table.match(/\p{L}+/gu) ?? []);
  return [...new Set([table, ...words].flatMap((name) => [bareName(singular(name)), bareName(name)]))];
}

/** True if `column` is the table's name, singular or plural, and then `suffix`: `categoryId` for `categories`. */
export function isNamedAfter(column: string, table: string, suffix: string): boolean {
  const [name, end] = [bareName(column), bareName(suffix)];
  return end !== '' && name.endsWith(end) && stemsOf(table).includes(name.slice(0, -end.length));
}

/** `name`, with as many underscores in front as set it apart from the columns. */
export function freeName(name: string, columns: readonly { readonly name: string }[]): string {
  return columns.some((column) => column.name.toLowerCase() === name) ? freeName(`_${name}`, columns) : name;
}

/** A different spelling for each name. One that needs no change keeps its own, and a rival gets `_2`. */
export function distinctNames(names: readonly string[], spell: (name: string) => string): string[] {
  const taken = new Set(names.filter((name) => spell(name) === name));
  return names.map((name, at) => {
    const wanted = spell(name);
    if (wanted === name && names.indexOf(name) === at) return name;
    let free = wanted;
    for (let number = 2; taken.has(free); number++) free = `${wanted}_${number}`;
    taken.add(free);
    return free;
  });
}

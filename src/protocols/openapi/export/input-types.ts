import type { ColumnType, TableReport } from '../../../data/model/table.js';
import { splitAt, type Token, tokenize } from '../../../data/sql/tokens.js';
import type { Query } from '../../../data/transformer/query.js';

/** What a query does with one of its placeholders. */
export interface Use {
  readonly kind: 'equal' | 'range' | 'list' | 'count' | 'other';
  readonly column?: { readonly type: ColumnType; readonly table: string } | undefined;
}

const RANGES = ['<', '>', '<=', '>=', 'BETWEEN'];
const EQUALS = ['=', '==', '<>', '!='];
const OTHER: Use = { kind: 'other' };

/** One entry for each of the query's inputs. Undefined for `'${x}' = ''`, which only asks whether there is a value. */
export function usesOf(query: Query, tables: readonly TableReport[]): (Use | undefined)[] {
  const { slots, texts, identifiers } = query.layOut([]).layout;
  const tokens = tokenize(texts.join(' ?1 '));
  const markers = tokens.flatMap((token, at) => (token.kind === 'marker' ? [at] : []));
  const mentioned = tables.filter(({ name }) =>
    identifiers.some(({ text }) => text.toLowerCase() === name.toLowerCase()),
  );
  const columnAt = (token: Token | undefined): Use['column'] => {
    const found = mentioned.flatMap(({ name: table, columns }) =>
      columns
        .filter(({ name }) => name.toLowerCase() === token?.text.toLowerCase())
        .map(({ type }) => ({ type, table })),
    );
    return found.every(({ type }) => type === found[0]?.type) ? found[0] : undefined;
  };
  const inserted = insertedColumns(tokens);

  const useAt = (at: number): Use | undefined => {
    const key = (offset: number): string => tokens[at + offset]?.key ?? '';
    if (key(1) === '=' && tokens[at + 2]?.kind === 'string' && tokens[at + 2]?.text === '') return undefined;
    if (inserted.has(at)) return { kind: 'equal', column: columnAt(inserted.get(at)) };
    if (/^(?:[-+*/%]|\|\|)$/.test(key(1))) return OTHER;
    if (key(-1) === 'AND' && key(-3) === 'BETWEEN') return { kind: 'range', column: columnAt(tokens[at - 4]) };
    const kind = RANGES.includes(key(-1)) ? 'range' : EQUALS.includes(key(-1)) ? 'equal' : undefined;
    return kind ? { kind, column: columnAt(tokens[at - 2]) } : OTHER;
  };

  return query.inputs.map(({ isRaw }, input) => {
    const at = slots.findIndex(({ parts }) => parts.includes(input));
    const slot = slots[at];
    if (!slot || isRaw || slot.parts.length > 1) return OTHER;
    if (slot.position === 'count' || slot.position === 'list') return { kind: slot.position };
    return slot.position === 'value' || slot.position === 'string' ? useAt(markers[at] ?? -1) : OTHER;
  });
}

/** For `INSERT INTO t (a, b) VALUES (…, …)`, the column of each value that is one token. */
function insertedColumns(tokens: readonly Token[]): Map<number, Token | undefined> {
  const values = tokens[0]?.key === 'INSERT' ? tokens.findIndex(({ key }) => key === 'VALUES') : -1;
  const names = tokens.findIndex(({ close }) => close === values - 1);
  if (values < 0 || names < 0) return new Map();
  const columns = splitAt(tokens, { from: names + 1, to: values - 1 }, ',');
  const items = splitAt(tokens, { from: values + 2, to: tokens[values + 1]?.close ?? 0 }, ',');
  return new Map(
    items.flatMap(({ from, to }, at) => (to === from + 1 ? [[from, tokens[columns[at]?.from ?? -1]]] : [])),
  );
}

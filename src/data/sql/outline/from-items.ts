import { isIdentifier, type Range, startsQuery, type Token, topLevel } from '../tokens.js';

/** One table, subquery or table function of a `FROM` clause. */
export interface FromItem {
  readonly kind: 'table' | 'subquery' | 'function';
  /** The name or bracket, without the alias. */
  readonly body: Range;
  /** The table's or function's name. */
  readonly name: string | undefined;
  readonly alias: string | undefined;
  /** The right side of an outer join. */
  readonly outer: boolean;
  readonly natural: boolean;
  readonly on: Range | undefined;
  readonly using: readonly string[];
}

const JOIN_WORDS = new Set([',', 'JOIN', 'NATURAL', 'LEFT', 'RIGHT', 'FULL', 'OUTER', 'INNER', 'CROSS']);
const NOT_ALIASES = new Set(['ON', 'USING', 'INDEXED', 'NOT']);

export function readFromItems(tokens: readonly Token[], range: Range): FromItem[] {
  const items: FromItem[] = [];
  let joinWords: string[] = [];
  let from: number | undefined;
  for (const at of [...topLevel(tokens, range), range.to]) {
    const key = tokens[at]?.key ?? '';
    if (at < range.to && !(JOIN_WORDS.has(key) && tokens[at - 1]?.key !== '.')) {
      from ??= at;
      continue;
    }
    if (from !== undefined) {
      items.push(...readItem(tokens, { from, to: at }, joinWords));
      joinWords = [];
      from = undefined;
    }
    joinWords.push(key);
  }
  return items;
}

function readItem(tokens: readonly Token[], { from, to }: Range, joinWords: readonly string[]): FromItem[] {
  const first = tokens[from];
  if (!first) return [];
  const isBracket = first.key === '(';
  const nameAt = tokens[from + 1]?.key === '.' && !isBracket ? from + 2 : from;
  const call = isBracket ? undefined : tokens[nameAt + 1];
  const end = (isBracket ? first.close : call?.key === '(' && nameAt + 1 < to ? call.close : nameAt) + 1;
  const aliasAt = tokens[end]?.key === 'AS' ? end + 1 : end;
  const aliasToken = aliasAt < to && !NOT_ALIASES.has(tokens[aliasAt]?.key ?? '') ? tokens[aliasAt] : undefined;
  const rest = [...topLevel(tokens, { from: end, to })];
  const onAt = rest.find((at) => tokens[at]?.key === 'ON');
  const usingAt = rest.find((at) => tokens[at]?.key === 'USING');
  const on = onAt === undefined ? undefined : { from: onAt + 1, to };
  if (isBracket && !startsQuery(tokens[from + 1]) && !aliasToken) {
    const joined = readFromItems(tokens, { from: from + 1, to: first.close });
    return joined.map((item, at) => (at === 0 ? { ...item, on } : item));
  }
  return [
    {
      kind: isBracket ? 'subquery' : end > nameAt + 1 ? 'function' : 'table',
      body: { from, to: end },
      name: isBracket ? undefined : tokens[nameAt]?.text,
      alias: aliasToken?.text,
      outer: joinWords.some((word) => word === 'LEFT' || word === 'RIGHT' || word === 'FULL'),
      natural: joinWords.includes('NATURAL'),
      on,
      using:
        usingAt === undefined
          ? []
          : tokens
              .slice(usingAt + 1, to)
              .filter(isIdentifier)
              .map((token) => token.text),
    },
  ];
}

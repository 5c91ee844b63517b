import { quoteName } from '../../model/table.js';
import { outlineOf } from '../../sql/outline/outline.js';
import { nameKey } from '../../store/database.js';
import type { Query } from '../query.js';

/** The SQL for what the table is called at each place where the parameter stands, if that is one name. Undefined otherwise. */
export function nameInQueries(table: string, parameter: string, queries: readonly Query[]): string | undefined {
  const names = new Set(queries.flatMap((query) => namesIn(query, table, parameter)));
  return names.size === 1 ? [...names][0] : undefined;
}

function namesIn({ texts, inputs }: Query, table: string, parameter: string): (string | undefined)[] {
  if (!inputs.some(({ name }) => name === parameter)) return [];
  const sql = texts.map((text, at) =>
    at === 0 ? text : ` ${inputs[at - 1]?.name === parameter ? '?1' : 'NULL'} ${text}`,
  );
  const { tokens, cores } = outlineOf(sql.join(''));
  return tokens.flatMap(({ kind }, at) => {
    if (kind !== 'marker') return [];
    const innermost = cores.findLast(({ start, end }) => start <= at && at < end);
    const sources = innermost?.sources.filter(({ name }) => nameKey(name ?? '') === nameKey(table)) ?? [];
    const name = sources.length === 1 ? (sources[0]?.alias ?? sources[0]?.name) : undefined;
    if (name === undefined) return [undefined];
    // To HSQLDB `o` and `"o"` are two names.
    return [tokens.some((token) => token.kind === 'name' && token.text === name) ? quoteName(name) : name];
  });
}

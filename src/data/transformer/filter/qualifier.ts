import { quoteName } from '../../model/table.js';
import { isIdentifier, type Token, tokenize } from '../../sql/tokens.js';
import { nameKey } from '../../store/database.js';
import type { Query } from '../query.js';

/* This reads tokens, since a query is in either dialect and is not whole until its parameters are filled in. */

/** One place where a parameter stands. */
export interface Use {
  readonly query: Query;
  /** The tokens of its `SELECT`, `UPDATE` or `DELETE` that come before it, outside brackets that hold a query. */
  readonly before: readonly Token[];
}

const VERBS = new Set(['SELECT', 'UPDATE', 'DELETE']);
const BEFORE_TABLE = new Set(['FROM', 'JOIN', 'UPDATE', ',', '(', '.']);
const NO_ALIAS = /^(?:WHERE|SET|ON|USING|JOIN|NATURAL|LEFT|RIGHT|FULL|INNER|CROSS|GROUP|HAVING|ORDER|INDEXED|NOT)$/;

export function usesOf(parameter: string, queries: readonly Query[]): Use[] {
  return queries.flatMap((query) => {
    const places = query.inputs.flatMap(({ name }, at) => (name === parameter ? [at] : []));
    const tokens = places.length > 0 ? tokenize(query.texts.map((text, at) => `${text} ?${at} `).join('')) : [];
    return places.flatMap((place) => {
      const at = tokens.findIndex(({ kind, text }) => kind === 'marker' && text === `?${place}`);
      return at < 0 ? [] : [{ query, before: statementBefore(tokens, at) }];
    });
  });
}

function statementBefore(tokens: readonly Token[], end: number): Token[] {
  const before: Token[] = [];
  for (let at = end - 1; at >= 0 && !VERBS.has(before.at(-1)?.key ?? ''); at--) {
    const token = tokens[at] as Token;
    before.push(token);
    if (token.key === ')' && /^(?:SELECT|WITH)$/.test(tokens[token.open + 1]?.key ?? '')) at = token.open;
  }
  return before.reverse();
}

/** Whether both stand in the `WHERE` of one statement, and so see the same tables. */
export function shareWhere(one: Use, other: Use): boolean {
  const isInWhere = ({ before }: Use): boolean => before.some(({ key }) => key === 'WHERE');
  return one.query === other.query && one.before[0]?.start === other.before[0]?.start && [one, other].every(isInWhere);
}

/** The SQL for what the table is called at each of these places, if that is one name. Undefined otherwise. */
export function nameAt(uses: readonly Use[], table: string): string | undefined {
  const names = new Set(uses.map(({ before }) => nameIn(before, table)));
  return names.size === 1 ? [...names][0] : undefined;
}

function nameIn(tokens: readonly Token[], table: string): string | undefined {
  let isInFrom = false;
  const names = tokens.flatMap((token, at) => {
    const [previous, next] = [tokens[at - 1]?.key ?? '', tokens[at + 1]];
    if (/^(?:FROM|JOIN|UPDATE)$/.test(previous)) isInFrom = true;
    else if (/^(?:WHERE|SET|USING|GROUP|ORDER)$/.test(previous)) isInFrom = false;
    const isTable =
      isInFrom && BEFORE_TABLE.has(previous) && isIdentifier(token) && nameKey(token.text) === nameKey(table);
    // After a dot it is a table of a schema only if the schema starts the source.
    if (
      !isTable ||
      next?.key === '.' ||
      (previous === '.' && !/^(?:FROM|JOIN|UPDATE|,)$/.test(tokens[at - 3]?.key ?? ''))
    )
      return [];
    const alias = next?.key === 'AS' ? tokens[at + 2] : next;
    return [isIdentifier(alias) && !NO_ALIAS.test(alias.key) ? alias : token];
  });
  const [name, other] = names;
  // To HSQLDB `o` and `"o"` are two names.
  return !name || other ? undefined : name.kind === 'name' ? quoteName(name.text) : name.text;
}

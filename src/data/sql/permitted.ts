import { MockError } from '../../base/errors/mock-error.js';
import { startsQuery, tokenize } from './tokens.js';

const WRITES = new Set(['INSERT', 'UPDATE', 'DELETE']);
const RESERVED_TABLE = /^(?:sqlite_|pragma_|csvmock:|dbstat$)/i;
const RESERVED_FUNCTION = /^(?:csvmock_|load_extension$|fts3_tokenizer$)/i;

/** The SQL without a final semicolon, if it is one statement of a kind that touches rows only. */
export function oneStatement(sql: string): string {
  // SQLite would stop reading there.
  if (sql.includes('\0')) throw new MockError('the SQL holds a NUL character.');
  const tokens = tokenize(sql);
  while (tokens.at(-1)?.key === ';') tokens.pop();
  const first = tokens.find(({ key }) => key !== '(');
  if (!first) throw new MockError('syntax error: the query is empty.');
  if (!startsQuery(first) && !WRITES.has(first.key)) {
    const kinds = 'SELECT, VALUES, WITH, INSERT, UPDATE or DELETE';
    throw new MockError(`${first.key || first.text} is not allowed: a query starts with ${kinds}.`);
  }
  if (tokens.some(({ key }) => key === ';')) {
    throw new MockError('a query is one statement, but this has more after ";". Put the next one in "subqueries".');
  }
  const reserved = tokens.find(({ text }, at) => tokens[at + 1]?.key === '(' && RESERVED_FUNCTION.test(text));
  if (reserved) throw new MockError(`the function ${reserved.text} is not allowed.`);
  return sql.slice(0, tokens.at(-1)?.end);
}

/** SQLite's own tables hold the schema and pragmas; ours hold versions that are not in service. */
export function refuseReservedTables(names: readonly string[], isTable: (name: string) => boolean): void {
  const reserved = names.find((name) => RESERVED_TABLE.test(name) && !isTable(name));
  if (reserved) throw new MockError(`${reserved} is not allowed: a query reads the mock folder's tables only.`);
}

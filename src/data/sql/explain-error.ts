import { codeOf, MockError, messageOf } from '../../base/errors/mock-error.js';
import { nearest, suggestion } from '../../base/errors/nearest.js';
import type { Table } from '../model/table.js';
import { nameKey } from '../store/database.js';
import { blameValue } from './blame-value.js';
import type { Catalog, Datum, JsonValues } from './dialect.js';
import { resolveSql } from './sqlite/syntax/resolve.js';
import { tokenize } from './tokens.js';

/** Rewords SQLite's refusal to prepare a statement, with the likely fix. */
export function explainPrepareError(error: unknown, sql: string, catalog: Catalog): MockError {
  const message = messageOf(error);
  const table = /^no such table: (?:main\.)?(.*)$/s.exec(message)?.[1];
  if (table !== undefined) {
    // Throws the load error if there is such a file.
    catalog.find(table);
    const names = catalog.all().map(({ name }) => name);
    const hints = catalog.whyMissing(table) + suggestion(table, names);
    return new MockError(`no table "${table}".${hints || ' Put its CSV file in db/.'}`);
  }
  const [, quotedColumn, column = quotedColumn] =
    /^(?:no such column: "(.*)" - should this be.*|(?:no such column:|table .* has no column named) (.*))$/s.exec(
      message,
    ) ?? [];
  if (column !== undefined) return unknownColumn(column, quotedColumn !== undefined, sql, catalog);
  const near = /^near "(.*)": syntax error$/s.exec(message)?.[1];
  if (near !== undefined) return new MockError(`syntax error near "${near}".${keywordHint(near, sql, catalog)}`);
  if (message === 'incomplete input') return new MockError('syntax error: the SQL ends too early.');
  return new MockError(`${message}.`);
}

function mentionedTables(sql: string, catalog: Catalog): Table[] {
  const words = new Set(tokenize(sql).map(({ text }) => nameKey(text)));
  return catalog.all().filter(({ name }) => words.has(nameKey(name)));
}

function unknownColumn(written: string, wasQuoted: boolean, sql: string, catalog: Catalog): MockError {
  const tableNamed = (name: string): Table | undefined =>
    catalog.all().find((one) => nameKey(one.name) === nameKey(name));
  const sources = resolveSql(sql, tableNamed)?.blocks.flatMap((block) => block.sources) ?? [];
  const [qualifier = '', ...rest] = written.split('.');
  const source = sources.find(({ name = '' }) => rest.length > 0 && nameKey(name) === nameKey(qualifier));
  const column = source ? rest.join('.') : written;
  const tables = source?.table ? [source.table] : source?.common ? [] : mentionedTables(sql, catalog);
  const columns = tables.flatMap((table) => table.columns.filter(({ hidden }) => !hidden).map(({ name }) => name));
  if (columns.some((name) => nameKey(name) === nameKey(column))) {
    return new MockError(`no column "${written}" at this place. A subquery gives only the columns that it selects.`);
  }
  const place = tables.length > 0 ? ` in ${tables.map(({ name }) => name).join(' or ')}` : '';
  const quotes = wasQuoted && nearest(column, columns) === undefined ? " Text goes in single quotes: '…'." : '';
  return new MockError(`no column "${column}"${place}.${suggestion(column, columns)}${quotes}`);
}

/** Headers such as `order` and `group` are the usual cause. */
function keywordHint(word: string, sql: string, catalog: Catalog): string {
  const names = mentionedTables(sql, catalog).flatMap((table) => [
    table.name,
    ...table.columns.map(({ name }) => name),
  ]);
  const name = names.find((one) => nameKey(one) === nameKey(word));
  return name === undefined ? '' : ` If that is a name, write it in double quotes: "${name}".`;
}

/** Rewords an error of a running statement. A write that a table refuses is the request's fault. */
export function explainRunError(
  error: unknown,
  statement?: { readonly jsonValues: JsonValues | undefined },
  values: readonly Datum[] = [],
): MockError {
  const message = messageOf(error);
  const refused = blameValue(message, values, statement?.jsonValues);
  if (refused) return refused;
  if (error instanceof MockError) return error;
  const columns = message.slice(message.indexOf(': ') + 2);
  switch (codeOf(error)) {
    case 'SQLITE_CONSTRAINT_UNIQUE':
      return new MockError(`a row with this key already exists (${columns}).`, 409);
    case 'SQLITE_CONSTRAINT_NOTNULL':
      return new MockError(`${columns} needs a value.`, 400);
    case 'SQLITE_CONSTRAINT_TRIGGER':
    case 'SQLITE_CONSTRAINT_CHECK':
      return new MockError(message, 400);
    default:
      return new MockError(`${message}.`);
  }
}

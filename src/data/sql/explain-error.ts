import { codeOf, MockError, messageOf } from '../../base/errors/mock-error.js';
import { nearest, suggestion } from '../../base/errors/nearest.js';
import { nameKey } from '../store/database.js';
import { blameValue } from './blame-value.js';
import type { Catalog, Datum, JsonValues } from './dialect.js';
import type { Outline } from './outline/outline.js';

/** Rewords SQLite's refusal to prepare a statement, with the likely fix. */
export function explainPrepareError(error: unknown, outline: Outline, catalog: Catalog): MockError {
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
  if (column !== undefined) return unknownColumn(column, quotedColumn !== undefined, outline, catalog);
  const near = /^near "(.*)": syntax error$/s.exec(message)?.[1];
  if (near !== undefined) return new MockError(`syntax error near "${near}".${keywordHint(near, outline, catalog)}`);
  if (message === 'incomplete input') return new MockError('syntax error: the SQL ends too early.');
  return new MockError(`${message}.`);
}

function unknownColumn(written: string, wasQuoted: boolean, outline: Outline, catalog: Catalog): MockError {
  const mentioned = new Set(outline.tokens.map(({ text }) => nameKey(text)));
  const sources = outline.cores.flatMap((core) => core.sources);
  const [qualifier = '', ...rest] = written.split('.');
  const source = sources.find(
    ({ alias, name }) => rest.length > 0 && nameKey(alias ?? name ?? '') === nameKey(qualifier),
  );
  const column = source ? rest.join('.') : written;
  const tables = catalog
    .all()
    .filter(({ name }) => (source?.name ? nameKey(name) === nameKey(source.name) : mentioned.has(nameKey(name))));
  const columns = tables.flatMap((table) => table.columns.filter(({ hidden }) => !hidden).map(({ name }) => name));
  if (columns.some((name) => nameKey(name) === nameKey(column))) {
    return new MockError(`no column "${written}" at this place. A subquery gives only the columns that it selects.`);
  }
  const place = tables.length > 0 ? ` in ${tables.map(({ name }) => name).join(' or ')}` : '';
  const quotes = wasQuoted && nearest(column, columns) === undefined ? " Text goes in single quotes: '…'." : '';
  return new MockError(`no column "${column}"${place}.${suggestion(column, columns)}${quotes}`);
}

/** Headers such as `order` and `group` are the usual cause. */
function keywordHint(word: string, outline: Outline, catalog: Catalog): string {
  const mentioned = catalog
    .all()
    .filter(({ name }) => outline.tokens.some(({ text }) => nameKey(text) === nameKey(name)));
  const names = mentioned.flatMap((table) => [table.name, ...table.columns.map(({ name }) => name)]);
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

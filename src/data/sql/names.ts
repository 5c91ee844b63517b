import { MockError } from '../../base/errors/mock-error.js';
import { nearest } from '../../base/errors/nearest.js';
import { quoteName, type Table } from '../model/table.js';
import { nameKey } from '../store/database.js';
import type { Catalog, Dialect } from './dialect.js';
import { type NameRequest, quoted, rawHint } from './fill.js';
import type { Layout } from './layout.js';

/** The SQL for a name from a request. What is written is our own copy of a known name, never the request's text. */
export function resolveName(request: NameRequest, layout: Layout, dialect: Dialect, catalog: Catalog): string {
  const stored = dialect.names(catalog);
  const written = layout.identifiers.map(({ kind, text }) => (kind === 'word' ? dialect.unquotedName(text) : text));
  const known = [...stored, ...written];
  const find = (word: string): string | undefined => {
    const inner = /^"(.+)"$/.exec(word)?.[1];
    const exact = inner ?? (request.quoted ? word : dialect.unquotedName(word));
    const name = known.find((one) => one === exact) ?? known.find((one) => one.toLowerCase() === exact.toLowerCase());
    return name === undefined ? undefined : quoteName(name);
  };
  const whole = find(request.text);
  if (whole) return whole;
  const qualified = request.quoted ? [] : request.text.split('.', 3).map(find);
  if (qualified.length === 2 && qualified.every(Boolean)) return qualified.join('.');
  // A table that never loaded has no known name, and its load error says more.
  catalog.find(request.text);
  // A default is the author's own text, such as `name DESC`.
  if (request.hole.isDefault && request.text === request.hole.values[0]?.text) {
    return request.quoted ? quoteName(request.text) : request.text;
  }
  // Terms such as `name DESC` and `a,b` are SQL, however near they come to a name.
  const isSql = /[,()]|\s(?:asc|desc)$/i.test(request.text);
  const close = isSql ? undefined : nearest(request.text, withinReach(stored, written, catalog));
  const hint = close === undefined ? rawHint(request.hole.name) : `Did you mean "${close}"?`;
  throw new MockError(`${unknownName(request)} ${hint}`, 400);
}

/** `names` without the columns that only other tables have. A query that names no table may read any. */
function withinReach(names: readonly string[], written: readonly string[], catalog: Catalog): readonly string[] {
  const words = new Set(written.map(nameKey));
  const named = catalog.all().filter(({ name }) => words.has(nameKey(name)));
  if (named.length === 0) return names;
  const columnsOf = (tables: readonly Table[]): Set<string> =>
    new Set(tables.flatMap(({ columns }) => columns.map(({ name }) => nameKey(name))));
  const [own, all] = [columnsOf(named), columnsOf(catalog.all())];
  return names.filter((name) => own.has(nameKey(name)) || !all.has(nameKey(name)));
}

export function unknownName({ hole, text }: NameRequest): string {
  return `parameter "${hole.name}" must name a column or table of this query, but is ${quoted(text)}.`;
}

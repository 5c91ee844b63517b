import type { Database } from 'better-sqlite3';
import { compileJavaRegex } from '../../formats/regex/java-regex.js';
import type { Cell, ColumnType } from '../../tables/table.js';
import { spelledDatum } from '../datum.js';
import type { Binding, Catalog, Dialect, ParameterShape, ShapedSql, Translation } from '../dialect.js';
import { outlineOf } from '../outline/outline.js';
import { Resolver } from '../outline/resolver.js';
import { applyEdits, type Edit, markerIndex } from '../tokens.js';
import { partnerType } from './partner-type.js';
import { resultColumns } from './result-columns.js';

const MOST_PATTERNS = 200;
const BOOLEAN_WORDS: ReadonlyMap<string, bigint> = new Map([
  ['true', 1n],
  ['false', 0n],
]);

/** The dialect of a folder with no `Database.script`: SQLite's own, with values fitted to what they meet. */
export function sqliteDialect(sqlite: Database): Dialect {
  return {
    name: 'sqlite',
    install: installFunctions,
    translate: (statement, catalog): Translation => translate(statement, sqlite, catalog),
    names: (catalog): string[] =>
      catalog.all().flatMap(({ name, columns }) => [name, ...columns.map((one) => one.name)]),
    unquotedName: (word): string => word,
  };
}

function installFunctions(sqlite: Database): void {
  const options = { deterministic: true, safeIntegers: true };
  sqlite.function('upper', options, (cell: Cell) => (cell === null ? null : String(cell).toUpperCase()));
  sqlite.function('lower', options, (cell: Cell) => (cell === null ? null : String(cell).toLowerCase()));
  const patterns = new Map<string, RegExp>();
  sqlite.function('regexp', options, (pattern: Cell, cell: Cell) => {
    if (pattern === null || cell === null) return null;
    const source = String(pattern);
    if (patterns.size > MOST_PATTERNS) patterns.clear();
    const regex = patterns.get(source) ?? compileJavaRegex(source);
    patterns.set(source, regex);
    return regex.test(String(cell)) ? 1n : 0n;
  });
}

function translate({ sql, parameters }: ShapedSql, sqlite: Database, catalog: Catalog): Translation {
  const resolver = new Resolver(outlineOf(sql), sqlite, catalog);
  const bindings: Binding[] = [];
  const edits: Edit[] = [];
  for (const [at, token] of resolver.outline.tokens.entries()) {
    const index = markerIndex(token);
    const parameter = token.kind === 'marker' ? parameters[index] : undefined;
    if (parameter) bindings[index] = bindingFor(index, parameter, partnerType(resolver, catalog, at));
    const truth = token.kind === 'string' ? BOOLEAN_WORDS.get(token.text.toLowerCase()) : undefined;
    if (truth !== undefined && partnerType(resolver, catalog, at) === 'boolean')
      edits.push({ ...token, text: `${truth}` });
  }
  return {
    sql: applyEdits(sql, edits),
    bindings,
    columns: (prepared) => resultColumns(prepared, resolver, catalog, parameters),
  };
}

function bindingFor(index: number, { type }: ParameterShape, partner: ColumnType | undefined): Binding {
  if (partner === 'json') return (values) => values[index]?.json ?? values[index]?.text ?? null;
  const convert = converterFor(type, partner);
  return (values) => convert(values[index]?.text ?? '');
}

function converterFor(type: ParameterShape['type'], partner: ColumnType | undefined): (text: string) => Cell {
  if (type === 'null') return () => null;
  // As a number `1.10` would miss the text `1.10`, and as a boolean `true` would miss the text `true`.
  if (partner === 'text') return String;
  if (type === 'integer') return BigInt;
  if (type === 'decimal' || type === 'double') return Number;
  if (type === 'boolean' || partner === 'boolean') return (text) => BOOLEAN_WORDS.get(text.toLowerCase()) ?? text;
  return partner === 'decimal' || partner === 'integer' ? numberIfSpelt : String;
}

function numberIfSpelt(text: string): Cell {
  const { type } = spelledDatum(text);
  return type === 'integer' ? BigInt(text) : type === 'decimal' ? Number(text) : text;
}

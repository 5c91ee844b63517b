import type { Database } from 'better-sqlite3';
import { MockError } from '../../../base/errors/mock-error.js';
import type { Binding, Catalog, Dialect, ShapedSql, SqliteColumn, Translation } from '../dialect.js';
import { prepareToDescribe } from '../markers.js';
import { applyEdits, type Token, tokenize } from '../tokens.js';
import { resultColumns } from './result-columns.js';
import { installSqlFunctions } from './runtime/install.js';
import { NotUnderstood } from './syntax/cursor.js';
import { parseStatement } from './syntax/parser.js';
import { bindingFor, truthOf } from './typing/constants.js';
import { typeQuery } from './typing/query.js';
import { rootScope } from './typing/scope.js';
import type { ResultField } from './typing/typed.js';
import { Typing } from './typing/typing.js';
import { typeWrite } from './typing/write.js';

const UNTYPED =
  'this SQL runs as written, without the types of its columns: decimals are binary, and dates compare as text.';

/** The dialect of a folder with no `Database.script`: SQLite's own, made to know the columns' types. */
export function sqliteDialect(sqlite: Database): Dialect {
  return {
    name: 'sqlite',
    install: installSqlFunctions,
    translate: (statement, catalog): Translation => translate(statement, sqlite, catalog),
    names: (catalog): string[] =>
      catalog.all().flatMap(({ name, columns }) => [name, ...columns.map((one) => one.name)]),
    unquotedName: (word): string => word,
  };
}

interface Attempt {
  readonly sql: string;
  readonly fields: readonly ResultField[] | undefined;
}

function attempt(typing: Typing): Attempt | undefined {
  try {
    const tree = parseStatement(typing.tokens);
    const { sql, fields } =
      tree.kind === 'query' ? typeQuery(tree, rootScope(typing)) : typeWrite(tree, rootScope(typing));
    return { sql: sql(), fields };
  } catch (error) {
    // A RangeError is the end of the stack. A MockError is a table that never loaded, which preparing reports.
    if (error instanceof NotUnderstood || error instanceof RangeError || error instanceof MockError) return undefined;
    throw error;
  }
}

/** Undefined if SQLite refuses the statement. */
function columnsOf(sql: string, sqlite: Database): SqliteColumn[] | undefined {
  try {
    const prepared = prepareToDescribe(sql, sqlite);
    return prepared.reader ? prepared.columns() : [];
  } catch {
    return undefined;
  }
}

/** The text whose labels the answer has. In it, `flag = 'true'` reads `flag = 1`. */
function labelledSql(sql: string, { tokens, constants }: Typing): string {
  const edits = [...constants].flatMap(([at, constant]) => {
    const truth = truthOf(constant);
    return truth === undefined ? [] : [{ ...(tokens[at] as Token), text: String(truth) }];
  });
  return applyEdits(sql, edits);
}

/** A statement that SQLite refuses, as written or as rewritten, is handed on as written. */
function translate(statement: ShapedSql, sqlite: Database, catalog: Catalog): Translation {
  const { sql, parameters, computedBooleans = false, hasAsciiValues = false } = statement;
  const tokens = tokenize(sql);
  const typing = new Typing(sql, tokens, catalog, parameters, computedBooleans, hasAsciiValues);
  const typed = attempt(typing);
  const isSame = typed?.sql === typing.written({ from: 0, to: tokens.length });
  const written =
    typed && !isSame ? (columnsOf(labelledSql(sql, typing), sqlite) ?? columnsOf(sql, sqlite)) : undefined;
  const kept =
    isSame || (typed && written && columnsOf(typed.sql, sqlite)?.length === written.length) ? typed : undefined;
  const constants = new Map([...typing.constants.values()].map((constant) => [constant.index, constant]));
  const bindings = parameters.map(({ type }, index): Binding => {
    const constant = constants.get(index) ?? {};
    return bindingFor(index, type, kept ? constant : { partner: constant.partner }, typing.sentinels);
  });
  return {
    sql: kept?.sql ?? sql,
    bindings,
    warnings: kept ? [...typing.warnings] : [UNTYPED],
    jsonValues: typing.jsonValues,
    columns: (prepared) => resultColumns(written ?? prepared, typed?.fields, statement, catalog),
  };
}

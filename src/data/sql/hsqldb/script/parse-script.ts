import { errorAt, MockError } from '../../../../base/errors/mock-error.js';
import { suggestion } from '../../../../base/errors/nearest.js';
import { Cursor, unsupported } from '../syntax/cursor.js';
import { parseQuery } from '../syntax/parser.js';
import {
  type Declaration,
  type DeclaredTable,
  type DeclaredView,
  distinctName,
  findDeclaration,
  type Script,
  type ScriptLine,
} from './declarations.js';
import { applySetting } from './parse-setting.js';
import { checkKeys, parseKeyColumns, parseTableElement } from './parse-table.js';

interface Reading extends ScriptLine {
  readonly script: Script;
  readonly cursor: Cursor;
  readonly session: { schema: string };
}

const placeOf = ({ script, line }: Reading): string => `${script.file} line ${line}`;

function warn(reading: Reading, message: string): void {
  reading.script.warnings.push(`${placeOf(reading)}: ${message}`);
}

/** A fault in `read` costs only this table or view. */
function within(reading: Reading, declaration: Declaration, read: () => void): void {
  try {
    if (!declaration.fault) read();
  } catch (error) {
    if (!(error instanceof MockError)) throw error;
    declaration.fault = `${placeOf(reading)}: ${declaration.name}: ${error.message}`;
  }
}

function newName({ cursor, script, session, line }: Reading): { schema: string; name: string; line: number } {
  cursor.accept('IF NOT EXISTS');
  const path = cursor.path();
  const [schema, name] = [path.at(-2) ?? session.schema, path.at(-1) ?? ''];
  const earlier = findDeclaration(script, [schema, name], schema);
  if (earlier) throw new MockError(`${name} is already declared on line ${earlier.line}.`);
  return { schema, name, line };
}

/** Reads a table's name and goes on with `read`. An unknown table is a warning: the others are not harmed. */
function withTable(reading: Reading, read: (table: DeclaredTable) => void): void {
  const { cursor, script, session } = reading;
  const path = cursor.path();
  if ((path.at(-2) ?? session.schema) === 'SYSTEM_LOBS') return;
  const table = findDeclaration(script, path, session.schema);
  if (table?.kind === 'table') within(reading, table, () => read(table));
  else {
    const names = script.declarations.map(({ name }) => name);
    warn(reading, `no table "${path.at(-1)}" is declared above this line.${suggestion(path.at(-1) ?? '', names)}`);
  }
}

function createTable(reading: Reading, isText: boolean): void {
  const { cursor, script } = reading;
  const named = newName(reading);
  const taken = script.declarations.flatMap((other) => (other.kind === 'table' ? [other.storedName] : []));
  const table: DeclaredTable = {
    kind: 'table',
    ...named,
    storedName: distinctName(named.name, taken),
    isText,
    columns: [],
    primaryKey: [],
    uniqueKeys: [],
    indexes: [],
    references: {},
    inserts: [],
  };
  script.declarations.push(table);
  within(reading, table, () => {
    cursor.bracketed(() => cursor.list(() => parseTableElement(cursor, table, script.settings)));
    cursor.expectEnd();
    checkKeys(table);
  });
}

function createView(reading: Reading): void {
  const { cursor, script } = reading;
  const view: DeclaredView = { kind: 'view', ...newName(reading) };
  script.declarations.push(view);
  within(reading, view, () => {
    view.columns = cursor.at('(') ? cursor.names() : undefined;
    cursor.expect('AS');
    view.query = parseQuery(cursor);
    cursor.acceptOne('WITH CHECK OPTION', 'WITH LOCAL CHECK OPTION', 'WITH CASCADED CHECK OPTION');
    cursor.expectEnd();
  });
}

function createIndex(reading: Reading, list: 'uniqueKeys' | 'indexes'): void {
  reading.cursor.path();
  reading.cursor.expect('ON');
  withTable(reading, (table) => {
    table[list].push(parseKeyColumns(reading.cursor));
    checkKeys(table);
  });
}

function alterTable(reading: Reading): void {
  const { cursor, script } = reading;
  withTable(reading, (table) => {
    if (cursor.acceptOne('ADD COLUMN', 'ADD')) {
      parseTableElement(cursor, table, script.settings);
      cursor.expectEnd();
      checkKeys(table);
    } else if (!(cursor.accept('ALTER COLUMN') && cursor.keyword(1) === 'RESTART')) {
      throw unsupported('this form of ALTER TABLE', 'Change the CREATE TABLE instead.');
    }
  });
}

function setTable(reading: Reading): void {
  const { cursor, line } = reading;
  withTable(reading, (table) => {
    if (!cursor.accept('SOURCE') || cursor.acceptOne('HEADER', 'ON', 'OFF')) return;
    if (!table.isText) throw new MockError('only a TEXT table has a SOURCE. Write CREATE TEXT TABLE.');
    table.source = { line, text: cursor.peek().kind === 'quoted' ? cursor.name() : cursor.string() };
    if (cursor.at('DESC')) throw unsupported('SOURCE … DESC');
    cursor.expectEnd();
  });
}

function setDatabase(reading: Reading): void {
  if (applySetting(reading.cursor, reading.script.settings)) return;
  warn(reading, `${reading.text.trim()} is not followed, so some answers may differ from HSQLDB's.`);
}

function setSchema({ cursor, session }: Reading): void {
  session.schema = cursor.name();
}

function insert(reading: Reading): void {
  withTable(reading, (table) => table.inserts.push({ line: reading.line, text: reading.text }));
}

const ignore = (): void => {};

/** The first phrase that a statement starts with decides. */
const STATEMENTS: readonly (readonly [phrases: readonly string[], read: (reading: Reading) => void])[] = [
  [['INSERT INTO'], insert],
  [['CREATE TEXT TABLE'], (reading): void => createTable(reading, true)],
  [['CREATE MEMORY TABLE', 'CREATE TABLE'], (reading): void => createTable(reading, false)],
  [['CREATE CACHED TABLE'], createCachedTable],
  [['CREATE VIEW'], createView],
  [['CREATE UNIQUE INDEX'], (reading): void => createIndex(reading, 'uniqueKeys')],
  [['CREATE INDEX'], (reading): void => createIndex(reading, 'indexes')],
  [['ALTER TABLE'], alterTable],
  [['SET TABLE'], setTable],
  [['SET DATABASE'], setDatabase],
  [['SET SCHEMA', 'CREATE SCHEMA'], setSchema],
  [['CREATE USER', 'CREATE ROLE', 'CREATE SEQUENCE', 'SET', 'ALTER', 'GRANT', 'REVOKE'], ignore],
  [['COMMENT', 'COMMIT'], ignore],
  [
    ['CREATE'],
    (reading): void => warn(reading, `CREATE ${reading.cursor.keyword()} is not supported, and is skipped.`),
  ],
];

function createCachedTable(reading: Reading): void {
  createTable(reading, false);
  warn(reading, 'a CACHED table keeps its rows in Database.data, which is not read. Make it a TEXT or MEMORY table.');
}

function readStatement(reading: Reading): void {
  const { cursor } = reading;
  if (cursor.peek().kind === 'end') return;
  const statement = STATEMENTS.find(([phrases]) => cursor.acceptOne(...phrases));
  if (!statement) cursor.fail('CREATE, SET, ALTER, INSERT or GRANT. Each statement takes one line');
  else statement[1](reading);
}

/** HSQLDB reads a script as ISO-8859-1, with `\uXXXX` for other characters. */
function scriptLines(bytes: Buffer): string[] {
  const character = (_: string, code: string): string => String.fromCharCode(Number.parseInt(code, 16));
  const lines = bytes
    .toString('latin1')
    .replace(/^\xEF\xBB\xBF/, '')
    .split(/\r\n|\n|\r/);
  return lines.map((line) => line.replace(/\\u([0-9a-fA-F]{4})/g, character));
}

export function parseScript(bytes: Buffer, file: string): Script {
  if (bytes.subarray(0, 4).includes(0)) {
    throw new MockError(`${file} line 1: the script is compressed or in UTF-16. Save it as plain ASCII text.`);
  }
  const settings = {
    nullsFirst: true,
    nullsOrder: true,
    averageScale: 0,
    ignoreCase: false,
    sourceDefaults: '',
    initialSchema: 'PUBLIC',
  };
  const script: Script = { file, declarations: [], settings, warnings: [] };
  const session = { schema: 'PUBLIC' };
  for (const [index, text] of scriptLines(bytes).entries()) {
    const reading = { script, session, text, line: index + 1, cursor: new Cursor(text) };
    try {
      readStatement(reading);
    } catch (error) {
      throw error instanceof MockError ? errorAt(placeOf(reading), error) : error;
    }
  }
  return script;
}

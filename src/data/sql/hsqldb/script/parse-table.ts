import { MockError } from '../../../../base/errors/mock-error.js';
import { suggestion } from '../../../../base/errors/nearest.js';
import type { OnDelete, ReferenceSetting } from '../../../model/table.js';
import { type Cursor, unsupported } from '../syntax/cursor.js';
import { parseType } from '../syntax/parse-type.js';
import { parseValue } from '../syntax/parser.js';
import type { Expression } from '../syntax/tree.js';
import type { SqlType } from '../values/types.js';
import { type DeclaredTable, distinctName, type Settings } from './declarations.js';

function skipBrackets(cursor: Cursor): void {
  cursor.expect('(');
  for (let depth = 1; depth > 0; cursor.take()) {
    if (cursor.peek().kind === 'end') cursor.fail(')');
    if (cursor.at('(')) depth++;
    if (cursor.at(')')) depth--;
  }
}

const EVENTS = ['ON DELETE', 'ON UPDATE'] as const;
const ON_DELETE: Readonly<Record<string, OnDelete>> = {
  CASCADE: 'cascade',
  RESTRICT: 'restrict',
  'SET NULL': 'setNull',
};

function parseReference(cursor: Cursor): ReferenceSetting {
  const table = cursor.path().at(-1) ?? '';
  const column = cursor.at('(') ? cursor.names().join(',') : undefined;
  let onDelete: OnDelete | undefined;
  if (cursor.accept('MATCH')) cursor.expect('SIMPLE', 'FULL', 'PARTIAL');
  for (let event = cursor.acceptOne(...EVENTS); event; event = cursor.acceptOne(...EVENTS)) {
    const action = cursor.expect('CASCADE', 'RESTRICT', 'NO ACTION', 'SET NULL', 'SET DEFAULT');
    if (event === 'ON DELETE') onDelete = ON_DELETE[action];
  }
  return { table, column, onDelete };
}

export function parseKeyColumns(cursor: Cursor): string[] {
  const column = (): string => {
    const name = cursor.name();
    cursor.acceptOne('ASC', 'DESC');
    return name;
  };
  return cursor.bracketed(() => cursor.list(column));
}

/** A constraint of the table, or of `column`. Checks are not enforced. */
function acceptConstraint(cursor: Cursor, table: DeclaredTable, column?: string): boolean {
  if (cursor.accept('CONSTRAINT')) cursor.path();
  const columns = (): string[] => (column === undefined ? parseKeyColumns(cursor) : [column]);
  if (cursor.accept('PRIMARY KEY')) table.primaryKey = columns();
  else if (cursor.accept('UNIQUE')) table.uniqueKeys.push(columns());
  else if (cursor.accept('CHECK')) skipBrackets(cursor);
  else if (cursor.accept('FOREIGN KEY') || cursor.at('REFERENCES')) {
    const names = columns();
    table.indexes.push(names);
    cursor.expect('REFERENCES');
    table.references[names.join(',')] = parseReference(cursor);
  } else return false;
  return true;
}

function parseIdentity(cursor: Cursor): void {
  cursor.expect('BY DEFAULT', 'ALWAYS');
  if (!cursor.accept('AS IDENTITY')) throw unsupported('a GENERATED column other than an IDENTITY');
  if (cursor.at('(')) skipBrackets(cursor);
}

function parseColumnType(cursor: Cursor, settings: Settings): SqlType {
  const type = parseType(cursor);
  if (type.kind === 'interval') throw unsupported('an INTERVAL column');
  const collation = cursor.accept('COLLATE') ? cursor.path().at(-1) : undefined;
  if (collation && collation !== 'SQL_TEXT' && collation !== 'SQL_TEXT_UCC') throw unsupported(`COLLATE ${collation}`);
  const ignoresCase = collation ? collation === 'SQL_TEXT_UCC' : settings.ignoreCase && !type.variant;
  return type.kind === 'text' && ignoresCase ? { ...type, variant: 'ignoreCase' } : type;
}

function parseColumn(cursor: Cursor, table: DeclaredTable, settings: Settings): void {
  const name = cursor.name();
  if (table.columns.some((column) => column.name === name)) throw new MockError(`column "${name}" is declared twice.`);
  const type = parseColumnType(cursor, settings);
  let notNull = false;
  let identity = false;
  let fallback: Expression | undefined;
  while (!cursor.at(',') && !cursor.at(')') && !cursor.at(';') && cursor.peek().kind !== 'end') {
    if (cursor.accept('CONSTRAINT')) cursor.path();
    if (cursor.accept('NOT NULL')) notNull = true;
    else if (cursor.accept('DEFAULT')) fallback = parseValue(cursor);
    else if (cursor.accept('GENERATED')) {
      parseIdentity(cursor);
      identity = true;
    } else if (cursor.accept('IDENTITY')) {
      table.primaryKey = [name];
      identity = true;
    } else if (cursor.at('ON UPDATE')) throw unsupported('a column with ON UPDATE');
    else if (!cursor.accept('NULL') && !acceptConstraint(cursor, table, name)) cursor.fail('a comma or a constraint');
  }
  const taken = table.columns.map((column) => column.storedName);
  const storedName = distinctName(name, [...taken, '_rowid_']);
  table.columns.push({ name, storedName, type, notNull, identity, default: fallback });
}

/** One column or constraint, as in `CREATE TABLE` and `ALTER TABLE … ADD`. */
export function parseTableElement(cursor: Cursor, table: DeclaredTable, settings: Settings): void {
  if (!acceptConstraint(cursor, table)) parseColumn(cursor, table, settings);
}

export function checkKeys(table: DeclaredTable): void {
  const names = table.columns.map(({ name }) => name);
  if (names.length === 0) throw new MockError(`${table.name} has no columns.`);
  const unknown = [table.primaryKey, ...table.uniqueKeys].flat().find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new MockError(`no column "${unknown}" in ${table.name}.${suggestion(unknown, names)}`);
}

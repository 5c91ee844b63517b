import type { Column, TableSchema } from '../../../model/table.js';
import type { DeclaredColumn, DeclaredTable } from '../script/declarations.js';
import type { SqlType } from '../values/types.js';

/** The collation under which SQLite compares a type's cells as HSQLDB does, where its own will not do. */
export function collationOf({ kind, variant }: SqlType): string | undefined {
  if (variant === 'ignoreCase') return 'NOCASE';
  return kind === 'text' || kind === 'decimal' ? 'RTRIM' : undefined;
}

export function isRequired(table: DeclaredTable, column: DeclaredColumn): boolean {
  return column.notNull || table.primaryKey.includes(column.name);
}

/** A key of one integer column is filled in for a new row that has none. */
export function isNumbered({ primaryKey }: DeclaredTable, { name, type }: DeclaredColumn): boolean {
  return primaryKey.length === 1 && primaryKey[0] === name && type.kind === 'integer';
}

function storedColumn(table: DeclaredTable, column: DeclaredColumn): Column {
  const { kind } = column.type;
  const collation = collationOf(column.type);
  const isWhole = kind === 'integer' || kind === 'boolean';
  const declaration = [
    isWhole ? 'INTEGER' : kind === 'double' ? 'REAL' : 'TEXT',
    ...(collation ? [`COLLATE ${collation}`] : []),
    ...(isRequired(table, column) && !isNumbered(table, column) ? ['NOT NULL'] : []),
  ].join(' ');
  const type = kind === 'double' ? 'decimal' : kind === 'null' || kind === 'interval' ? 'text' : kind;
  return { name: column.storedName, type, declaration, ...(column.type.isUuid && { holdsGuids: true }) };
}

export function schemaOf(table: DeclaredTable): TableSchema {
  const stored = (key: readonly string[]): string[] =>
    key.map((name) => table.columns.find((column) => column.name === name)?.storedName ?? name);
  return {
    columns: table.columns.map((column) => storedColumn(table, column)),
    primaryKey: stored(table.primaryKey),
    uniqueKeys: table.uniqueKeys.map(stored),
    ...(Object.keys(table.references).length > 0 && { references: table.references }),
  };
}

import type { Problem } from '../../base/errors/problem.js';
import type { JsonObject, JsonValue } from '../../base/formats/json/json.js';
import type { Column, OnDelete } from './table.js';

/** What is known of a folder's tables: columns, keys, relations and rules. A reload makes another. */
export interface Model {
  readonly tables: readonly TableModel[];
  /** In any letter case. */
  table(name: string): TableModel | undefined;
  /** The top-level objects of JSON files, by key, each as a table of one row. */
  readonly objects: ReadonlyMap<string, TableModel>;
  /** Wrong settings. Each message starts with the setting. */
  readonly problems: readonly Problem[];
}

export interface TableModel {
  readonly name: string;
  readonly columns: readonly Column[];
  /** Declared, or guessed from names. Empty if it has none. */
  readonly key: readonly Column[];
  /** Only a declared key is sure to be unique. */
  readonly isKeyDeclared: boolean;
  /** Those that this table's columns make. */
  readonly references: readonly Reference[];
  /** To parents first, then to children. No two have one name, and none has a column's. */
  readonly relations: readonly Relation[];
  readonly rules: ReadonlyMap<Column, Rule>;
  /** Guessed relations that could not get their usual name. They matter only to a stub that serves this table. */
  readonly clashes: readonly string[];
  /** In any letter case, and with `.` for `__`. */
  column(name: string): Column | undefined;
  /** In any letter case. */
  relation(name: string): Relation | undefined;
}

/** Columns of a child table that hold the key of a parent's row. */
export interface Reference {
  readonly child: TableModel;
  readonly columns: readonly Column[];
  readonly parent: TableModel;
  readonly parentColumns: readonly Column[];
  /** The name of the relation to the parent. */
  readonly as: string;
  /** The name of the relation to the children. */
  readonly inverse: string;
  /** Only a reference that has it is enforced. */
  readonly onDelete: OnDelete | undefined;
}

/** A reference, seen from one of its ends. */
export interface Relation {
  readonly name: string;
  readonly kind: 'parent' | 'children';
  readonly columns: readonly Column[];
  /** The other end, and its columns that equal `columns`. */
  readonly target: TableModel;
  readonly targetColumns: readonly Column[];
  readonly reference: Reference;
}

export interface Rule {
  readonly required: boolean;
  readonly unique: boolean;
  readonly default: JsonValue | undefined;
  readonly defaultSql: string | undefined;
  /** JSON Schema's keywords, which may be none. */
  readonly schema: JsonObject;
  /** What the keywords say against a value that is not null, such as `must be >= 0`. */
  faults(value: JsonValue): string[];
}

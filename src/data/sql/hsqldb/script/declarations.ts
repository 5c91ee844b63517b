import type { ReferenceSetting } from '../../../model/table.js';
import type { Expression, Query } from '../syntax/tree.js';
import type { SqlType } from '../values/types.js';

export interface DeclaredColumn {
  readonly name: string;
  /** Its name in SQLite, where names that differ only in case are the same. */
  readonly storedName: string;
  readonly type: SqlType;
  readonly notNull: boolean;
  readonly identity: boolean;
  readonly default?: Expression;
}

export interface ScriptLine {
  readonly line: number;
  readonly text: string;
}

interface Declared {
  readonly schema: string;
  readonly name: string;
  readonly line: number;
  /** Why it cannot be used, with the place in the script. */
  fault?: string;
}

/** Later statements of the script add to a table, so its parts can change until the script is read. */
export interface DeclaredTable extends Declared {
  readonly kind: 'table';
  readonly storedName: string;
  readonly isText: boolean;
  readonly columns: DeclaredColumn[];
  primaryKey: readonly string[];
  readonly uniqueKeys: (readonly string[])[];
  /** Other indexes and foreign keys. They matter only for the order of rows. */
  readonly indexes: (readonly string[])[];
  readonly references: Record<string, ReferenceSetting>;
  source?: ScriptLine;
  readonly inserts: ScriptLine[];
}

export interface DeclaredView extends Declared {
  readonly kind: 'view';
  columns?: readonly string[];
  query?: Query;
}

export type Declaration = DeclaredTable | DeclaredView;

/** The `SET DATABASE` settings that we follow. */
export interface Settings {
  nullsFirst: boolean;
  /** Nulls keep their end of the order when it is descending. */
  nullsOrder: boolean;
  averageScale: number;
  ignoreCase: boolean;
  sourceDefaults: string;
  initialSchema: string;
}

export interface Script {
  /** As shown to the user. */
  readonly file: string;
  readonly declarations: Declaration[];
  readonly settings: Settings;
  readonly warnings: string[];
}

/** A name without a schema is looked for in `schema` first, then in any. */
export function findDeclaration(script: Script, path: readonly string[], schema: string): Declaration | undefined {
  const named = script.declarations.filter(({ name }) => name === path.at(-1));
  const found = named.find((declaration) => declaration.schema === (path.at(-2) ?? schema));
  return found ?? (path.length === 1 ? named[0] : undefined);
}

/** `name`, or a variation of it that SQLite can tell from those already taken. */
export function distinctName(name: string, taken: readonly string[]): string {
  const folded = new Set(taken.map((other) => other.toLowerCase()));
  let candidate = name;
  for (let number = 2; folded.has(candidate.toLowerCase()); number++) candidate = `${name}~${number}`;
  return candidate;
}

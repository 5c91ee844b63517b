import { MockError } from '../../base/errors/mock-error.js';
import { fieldPath } from '../model/names.js';
import type { Statement } from '../sql/compile.js';
import type { ResultColumn } from '../sql/dialect.js';
import type { Row } from '../sql/session.js';
import type { AliasKeys } from './keys.js';
import type { Labels } from './scope.js';

/** JSON text, or undefined for a null. */
export type Json = string | undefined;

/** Gives a field's JSON from a row's cells and the results of its subqueries. */
type Reader = (row: Row, results: readonly Json[]) => Json;

/** How one statement's rows become JSON. It is worked out once, not for each row. */
export interface RowShape {
  readonly labels: Labels;
  /** For `value` and `array`. */
  firstCell(row: Row): Json;
  /** The row's fields without the braces, so empty if it has none. */
  members(row: Row, results: readonly Json[]): string;
}

/** What a node says about the JSON of its rows. */
export interface RowFormat {
  readonly mask: readonly string[];
  /** Columns that `fromRow` and `stream` take. Unlike masked ones they are out of every result type. */
  readonly taken: readonly string[];
  readonly aliases: Readonly<Record<string, AliasKeys>>;
  readonly includeNulls: boolean;
  readonly subqueries: readonly { readonly field: string }[];
  /** By prepared statement, or by the node itself if it has no query. */
  readonly shapes: WeakMap<object, RowShape>;
}

interface Field {
  readonly label: string;
  readonly readers: Reader[];
  readonly children: Map<string, Field>;
  /** All its values are keys of an object in a JSON file, which a row with none of them did not have. */
  isOptional: boolean;
}

export function labelOf({ label, table }: ResultColumn, aliases: Readonly<Record<string, AliasKeys>>): string {
  const [, alias] = Object.entries(aliases).find(([name]) => name.toLowerCase() === table?.toLowerCase()) ?? [];
  const renamed = alias?.columns && Object.hasOwn(alias.columns, label) ? (alias.columns[label] ?? label) : label;
  return alias?.prefix ? `${alias.prefix}__${renamed}` : renamed;
}

function cellReader({ json }: ResultColumn, at: number): (row: Row) => Json {
  return (row) => {
    const cell = row[at];
    return cell === null || cell === undefined ? undefined : json(cell);
  };
}

export function shapeOf(node: RowFormat, statement: Statement | undefined): RowShape {
  let shape = node.shapes.get(statement ?? node);
  if (!shape) {
    shape = shapeRows(node, statement?.columns ?? []);
    node.shapes.set(statement ?? node, shape);
  }
  return shape;
}

function shapeRows(node: RowFormat, resultColumns: readonly ResultColumn[]): RowShape {
  const columns = resultColumns.map((column, at) => ({ column, at, label: labelOf(column, node.aliases) }));
  const kept = columns.filter(({ label }) => !node.taken.includes(label));
  const sources: FieldSource[] = [
    ...kept
      .filter(({ label }) => !node.mask.includes(label))
      .map(({ column, at, label }) => ({ label, read: cellReader(column, at), isNested: column.isNested })),
    ...node.subqueries.map(({ field }, at): FieldSource => ({ label: field, read: (_, results) => results[at] })),
  ];
  return {
    labels: new Map(columns.map((column) => [column.label, column])),
    firstCell: kept[0] ? cellReader(kept[0].column, kept[0].at) : (): Json => undefined,
    members: objectWriter(sources, node.includeNulls),
  };
}

/** One field of an object. A label with `__` nests. */
export interface FieldSource {
  readonly label: string;
  readonly read: Reader;
  /** As in `Column`. */
  readonly isNested?: boolean | undefined;
}

/** Writes a row's fields without the braces. */
export function objectWriter(sources: readonly FieldSource[], includeNulls: boolean): RowShape['members'] {
  const root = new Map<string, Field>();
  for (const { label, read, isNested } of sources) addField(root, label, read, isNested);
  return membersWriter(root, includeNulls);
}

function addField(root: Map<string, Field>, label: string, reader: Reader, isOptional = false): void {
  const path = fieldPath(label);
  let fields = root;
  for (const [depth, key] of path.entries()) {
    const field: Field = fields.get(key) ?? {
      label: path.slice(0, depth + 1).join('__'),
      readers: [],
      children: new Map(),
      isOptional,
    };
    field.isOptional &&= isOptional;
    fields.set(key, field);
    if (depth === path.length - 1) field.readers.push(reader);
    fields = field.children;
  }
}

function membersWriter(fields: ReadonlyMap<string, Field>, includeNulls: boolean): RowShape['members'] {
  const writers = [...fields].map(([key, field]) => ({
    first: `${JSON.stringify(key)}:`,
    later: `,${JSON.stringify(key)}:`,
    read: fieldReader(field, includeNulls),
  }));
  const absent = includeNulls ? 'null' : undefined;
  return (row, results) => {
    let members = '';
    for (const { first, later, read } of writers) {
      const json = read(row, results) ?? absent;
      if (json !== undefined) members += (members === '' ? first : later) + json;
    }
    return members;
  };
}

const leavesOf = ({ readers, children }: Field): Reader[] => [...readers, ...[...children.values()].flatMap(leavesOf)];

function fieldReader({ label, readers, children, isOptional }: Field, includeNulls: boolean): Reader {
  const [only] = readers;
  if (only && readers.length === 1 && children.size === 0) return only;
  const members = membersWriter(children, includeNulls);
  const nested: Reader = (row, results) => {
    const json = members(row, results);
    return children.size === 0 || (isOptional && json === '') ? undefined : `{${json}}`;
  };
  if (!only) return nested;
  const leaves = [...children.values()].flatMap(leavesOf);
  return (row, results) => {
    const values = readers.flatMap((read) => read(row, results) ?? []);
    if (values.length === 0) return nested(row, results);
    const fix = 'Rename one with AS or "aliases", or hide it with "mask".';
    if (values.length > 1) throw new MockError(`the field "${label}" gets two values. ${fix}`);
    if (leaves.some((read) => read(row, results) !== undefined)) {
      throw new MockError(`the field "${label}" is both a value and an object ("${label}__…"). ${fix}`);
    }
    return values[0];
  };
}

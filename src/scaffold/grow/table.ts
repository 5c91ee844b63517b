import { type JsonValue, textOrJson } from '../../base/formats/json/json.js';
import type { Reference, Rule, TableModel } from '../../data/model/model.js';
import type { Column, TableSettings } from '../../data/model/table.js';
import type { Row } from '../description.js';
import { hashText, type Random } from '../made-up/random.js';
import type { ColumnSamples, Source, Value } from '../made-up/source.js';
import { Layout } from './layout.js';

/** A table before it grows. */
export interface SampleTable {
  readonly model: TableModel;
  readonly rows: readonly Row[];
  readonly generate?: TableSettings['generate'];
  /** Besides the model's key and rules. */
  readonly uniqueKeys?: readonly (readonly string[])[] | undefined;
  /** Values that no new key may have. */
  readonly reservedKeys?: readonly JsonValue[] | undefined;
  /** In place of the model's. */
  readonly rules?: ReadonlyMap<Column, Rule> | undefined;
}

/** Gives a column's value in a new row. It depends on the row's number alone, so it can be asked in any order. */
export interface Filler {
  /** What it makes, for the summary. */
  readonly made: string;
  /** The fields whose values it asks for. */
  readonly reads?: readonly Field[];
  value(row: number): JsonValue;
}

export const NO_PARENT = -1;
export const MISSING_PARENT = -2;

/** A reference between two tables that may grow. */
export interface Link {
  readonly reference: Reference;
  readonly fields: readonly Field[];
  readonly parent: Table;
  readonly parentFields: readonly Field[];
  /** For each sample: its parent's row, `NO_PARENT`, or `MISSING_PARENT` if it names a row that does not exist. */
  readonly parents: Int32Array;
  /** The parent's row for any row, or a negative number. */
  parentOf(row: number): number;
}

/** A column of a table that may grow. */
export class Field implements ColumnSamples {
  readonly name: string;
  readonly type: Column['type'];
  /** Without the empty cells. */
  readonly samples: readonly Value[];
  /** Values that a new key must not have, since children name them though no row has them. */
  readonly reserved: Value[] = [];
  filler: Filler | undefined;
  private readonly stream: number;
  private distinctValues: Value[] | undefined;
  private lastRow = -1;
  private lastValue: JsonValue = null;

  constructor(
    readonly owner: Table,
    readonly column: Column,
    readonly at: number,
    readonly rule: Rule | undefined,
  ) {
    this.name = column.name;
    this.type = column.type;
    this.samples = owner.rows.map((row) => row[at] ?? null).filter((value) => value !== null);
    this.stream = hashText(this.place, owner.seed);
  }

  get table(): string {
    return this.owner.name;
  }

  get place(): string {
    return `${this.table}.${this.name}`;
  }

  get distinct(): readonly Value[] {
    this.distinctValues ??= [...new Map(this.samples.map((value) => [textOrJson(value), value])).values()];
    return this.distinctValues;
  }

  /** Its value in the sample that the row is modelled on. */
  like(row: number): JsonValue {
    return this.owner.rows[this.owner.layout.sampleOf(row)]?.[this.at] ?? null;
  }

  value(row: number): JsonValue {
    if (row < this.owner.rows.length || !this.filler) return this.like(row);
    if (row !== this.lastRow) {
      this.lastValue = this.filler.value(row);
      this.lastRow = row;
    }
    return this.lastValue;
  }

  /** Starts the shared generator for this cell. Ask for other cells first, since they start it again. */
  random(row: number, attempt = 0): Random {
    return this.owner.source.random.start(this.stream, row, attempt);
  }

  /** What the rules say against a value, if anything. */
  fault(value: JsonValue): string | undefined {
    if (!this.rule) return undefined;
    return value === null ? (this.rule.required ? 'is required' : undefined) : this.rule.faults(value)[0];
  }
}

export class Table {
  readonly name: string;
  readonly rows: readonly Row[];
  readonly fields: readonly Field[];
  links: readonly Link[] = [];
  layout: Layout;
  /** The link to the parent that it grows with, unless it is named. */
  leader: Link | undefined;

  constructor(
    readonly sample: SampleTable,
    readonly source: Source,
    readonly seed: number,
  ) {
    const { model, rows, rules = model.rules } = sample;
    this.name = model.name;
    this.rows = rows;
    this.layout = Layout.ofSize(rows.length, rows.length);
    this.fields = model.columns.map((column, at) => new Field(this, column, at, rules.get(column)));
    for (const field of this.fieldsOf(model.key))
      field.reserved.push(...(sample.reservedKeys ?? []).filter((key) => key !== null));
  }

  fieldsOf(columns: readonly Column[]): Field[] {
    return columns.flatMap((column) => this.fields.find((field) => field.column === column) ?? []);
  }

  /** Whether references lead from this table to `other`. */
  leadsTo(other: Table, passed = new Set<Table>()): boolean {
    if (this === other) return true;
    if (passed.has(this)) return false;
    passed.add(this);
    return this.links.some(({ parent }) => parent.leadsTo(other, passed));
  }
}

/** Tells rows apart by these fields. Undefined if one of them is empty. */
export function identity(row: Row, fields: readonly Field[]): string | undefined {
  const values = fields.map(({ at }) => row[at] ?? null);
  return values.includes(null) ? undefined : values.map(textOrJson).join('\0');
}

import type { JsonValue } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import type { Expression } from '../expressions/expression.js';
import type { Relation, TableModel } from '../model/model.js';
import type { Cell, Column } from '../model/table.js';
import type { Statement } from '../sql/compile.js';
import { NULL_DATUM } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';

export interface OrderTerm {
  readonly by: Expression;
  readonly descending?: boolean;
  /** A null is above every value. Otherwise it is below. */
  readonly isNullHighest?: boolean;
}

/** Which rows of a table, in what order, and with what related rows. */
export interface Selection {
  readonly where?: Expression;
  /** By key if it is undefined. Ties, and all rows if it is empty, come in the file's order. */
  readonly order?: readonly OrderTerm[];
  /** A cursor from an earlier page of the same order. Any other text is a 400. */
  readonly after?: string;
  readonly offset?: number;
  readonly limit?: number;
  readonly withTotal?: boolean;
  readonly embed?: readonly Embedding[];
}

export interface Read extends Selection {
  readonly table: TableModel;
}

/** Related rows, selected for each row on its own. One relation may be embedded twice, in two ways. */
export interface Embedding extends Selection {
  readonly relation: Relation;
}

export interface Page {
  readonly rows: readonly Row[];
  /** `limit` has left rows out after these. */
  readonly hasMore: boolean;
  /** With `withTotal`: the rows that fit `where`, on all pages. */
  readonly total: number | undefined;
  /** The `after` that goes on behind one of these rows, whatever is added or deleted meanwhile. */
  cursorOf(row: Row): string;
}

/** One row, with all its columns. */
export class Row {
  /** A page for each of the selection's `embed`, in that order. A parent's has one row or none. */
  embedded: readonly Page[] = [];

  /** `cells` are the table's columns, then the row's number, then what else it was sorted by. */
  constructor(
    readonly table: TableModel,
    readonly statement: Statement,
    readonly cells: readonly Cell[],
    /** A JSON object of the fields that a write kept though they are no columns. */
    readonly extraFields?: string,
  ) {}

  get number(): bigint {
    return this.cells[this.table.columns.length] as bigint;
  }

  /** The cell at a position of `table.columns`, as JSON text with all its digits. Undefined for a null. */
  jsonAt(at: number): string | undefined {
    const cell = this.cells[at] ?? null;
    return cell === null ? undefined : this.statement.columns[at]?.json(cell);
  }

  datumAt(at: number): Datum {
    const cell = this.cells[at] ?? null;
    return (cell !== null && this.statement.columns[at]?.datum(cell)) || NULL_DATUM;
  }

  /** The cell as a value for an expression. */
  datum(column: Column): Datum {
    return this.datumAt(this.table.columns.indexOf(column));
  }

  /** A number that a double cannot hold is an `ExactNumber`. */
  value(column: Column): JsonValue {
    return parseJson(this.jsonAt(this.table.columns.indexOf(column)) ?? 'null', Number.POSITIVE_INFINITY);
  }
}

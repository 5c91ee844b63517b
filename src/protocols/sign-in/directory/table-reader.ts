import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import type { DataService } from '../../../data/data-service.js';
import { anyOf, call, cell, constant, type Expression } from '../../../data/expressions/expression.js';
import { readTyped } from '../../../data/expressions/typed-values.js';
import { tableNamed } from '../../../data/model/build-model.js';
import type { TableModel } from '../../../data/model/model.js';
import { bareName } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import type { Row } from '../../../data/rows/read.js';
import { textDatum } from '../../../data/sql/datum.js';
import { objectWriter } from '../../../data/transformer/row-shape.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';

/** That the cell reads as this text. */
export function spells(column: Column, text: string): Expression {
  const datum = readTyped(text, column, false);
  return datum?.text === text ? call('eq', cell(column), constant(datum)) : anyOf([]);
}

export const spellsInAnyCase = (column: Column, text: string): Expression =>
  call('eq', call('lower', cell(column)), call('lower', constant(textDatum(text))));

/** These columns of a row, nested as in answers. */
export function fieldsOf(row: Row, columns: readonly Column[]): JsonObject {
  const sources = columns.map((column) => {
    const json = row.jsonAt(row.table.columns.indexOf(column));
    return { label: column.name, isNested: column.isNested, read: (): string | undefined => json };
  });
  return parseJson(`{${objectWriter(sources, false)([], [])}}`) as JsonObject;
}

/** One of the tables that `signIn` names, until the next reload. */
export class TableReader {
  readonly table: TableModel;

  /** Throws if the table is not in service. `place` is the setting that names it. */
  constructor(
    private readonly data: DataService,
    name: string,
    readonly place: string,
  ) {
    try {
      this.table = tableNamed(data.model, name);
    } catch (error) {
      const fault = data.tables().find((one) => one.name.toLowerCase() === name.toLowerCase())?.error;
      throw new MockError(`${place}: ${fault ?? `there is ${messageOf(error)}`}`);
    }
  }

  /** In any letter case, and `Client ID` for `client_id`. */
  column(name: string): Column | undefined {
    const { columns } = this.table;
    const isAlike = (one: Column): boolean => /^[a-z](?!.*__)/i.test(one.name) && bareName(one.name) === bareName(name);
    return columns.find((one) => one.name === name) ?? columns.find(isAlike);
  }

  missing(what: string): MockError {
    const names = this.table.columns.map(({ name }) => name);
    return new MockError(
      `${this.place}: ${this.table.name} has no column ${what}. It has ${names.slice(0, 20).join(', ')}.`,
    );
  }

  /** At most two rows, which is enough to know that one is not alone. With no sandbox, of the file. */
  find(sandbox: Sandbox | undefined, where: Expression): readonly Row[] {
    return this.data.withRows(
      sandbox?.rows,
      (rows) => rows.read({ table: this.table, where, order: [], limit: 2 }).rows,
    );
  }

  count(where: Expression): number {
    return this.data.withRows(undefined, (rows) => rows.count(this.table, where));
  }

  /** The first cells of a query on the files' rows, as text. */
  async firstCells(sql: string): Promise<string[]> {
    const { rows } = parseJson(await this.data.query(sql)) as { rows: JsonObject[string][][] };
    return rows.map(([first]) => String(first));
  }

  /** A secret that was read as a number, a date or a boolean may no longer be what the file says. */
  spellingWarnings(column: Column | undefined): string[] {
    if (!column || column.type === 'text' || column.type === 'integer') return [];
    const setting = `"tables": {"${this.table.name}": {"columns": {"${column.name}": "text"}}}`;
    return [
      `${this.place}: the column "${column.name}" was read as ${column.type}, which changes its spelling. Set ${setting}.`,
    ];
  }
}

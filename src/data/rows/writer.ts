import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { compareNumbers, parseDecimal } from '../../base/formats/decimal/decimal.js';
import {
  ExactNumber,
  isJsonObject,
  type JsonObject,
  type JsonValue,
  stringifyJson,
} from '../../base/formats/json/json.js';
import { call, cell, constant, type Expression, equalsAll, ROW_NUMBER } from '../expressions/expression.js';
import type { Relation, TableModel } from '../model/model.js';
import { fieldName, freeName } from '../model/names.js';
import type { Column } from '../model/table.js';
import { NULL_DATUM } from '../sql/datum.js';
import { type Body, type BodyOptions, cellDatum, mergeFields, objectIn, readBody } from './body.js';
import { enforce } from './enforce.js';
import { type FieldFault, WriteError } from './faults.js';
import { columnsOf, keyIn, keyText } from './keys.js';
import { newKey, newRowNumber } from './new-keys.js';
import { Order } from './order.js';
import type { Row } from './read.js';
import type { Cells, Statements } from './statements.js';

export interface WriteOptions extends BodyOptions {
  /** All of the row's fields beside its columns, in place of those that the body would give it. */
  readonly extraFields?: JsonObject;
  /** What the route gives these columns, whatever the body says. */
  readonly fixed?: Cells;
  /** In place of the table's own key. */
  readonly key?: readonly Column[];
  /** An update clears the columns that the body leaves out, or gives them their `default`. */
  readonly replaces?: boolean;
  /** Columns that the caller never sees, and that `replaces` therefore leaves alone. */
  readonly hidden?: readonly Column[];
  /** A child that brings an old one's key keeps the cells that it leaves out. */
  readonly patchesChildren?: boolean;
  /** A number that its column would round is a fault. */
  readonly isExact?: boolean;
}

export const hasNumber = ({ number }: Row): Expression =>
  call('eq', ROW_NUMBER, constant({ type: 'integer', text: String(number) }));

/** Undefined unless the stored cell is another number than the one that was given for it. */
export function roundingFault(stored: Row, column: Column, text: string): string | undefined {
  const served = stored.jsonAt(stored.table.columns.indexOf(column));
  if ((column.type !== 'integer' && column.type !== 'decimal') || !served || !parseDecimal(text.trim()))
    return undefined;
  const isSame = parseDecimal(served) && compareNumbers(new ExactNumber(served), new ExactNumber(text.trim())) === 0;
  return isSame ? undefined : `cannot hold ${text} exactly: it would become ${served}`;
}

/** One write of rows with their children. It goes on after a fault, so that `finish` can name them all. */
export class RowWriter {
  private readonly faults: FieldFault[] = [];
  /** By table and row number, where each written row stood in the body: empty, or ending in a dot. */
  private readonly paths = new Map<string, string>();
  private readonly mark: number;

  constructor(private readonly statements: Statements) {
    this.mark = statements.session.writeMark;
  }

  create(table: TableModel, json: JsonValue, options: WriteOptions, path = ''): Row | undefined {
    const body = this.read(table, json, options, path);
    if (!body) return undefined;
    // A null asks for the default, as a field that is left out does.
    const given = [...body.cells].filter(([, { type }]) => type !== 'null');
    const cells = new Map(given.map(([column, datum]) => [column, constant(datum, path + fieldName(column))]));
    for (const [column, value] of options.fixed ?? []) cells.set(column, value);
    if (!this.giveKey(table, options.key ?? table.key, cells, path)) return undefined;
    const number = newRowNumber(this.statements, table);
    const row = this.attempt(table, path, () => this.statements.insert(table, cells, number));
    return this.complete(row, body, {}, options, path);
  }

  update(old: Row, json: JsonValue, options: WriteOptions, path = ''): Row | undefined {
    const { table } = old;
    const { key = table.key, replaces, hidden = [], fixed } = options;
    const body = this.read(table, json, options, path);
    if (!body) return undefined;
    const cells = new Map<Column, Expression>();
    for (const column of table.columns) {
      const rule = table.rules.get(column);
      const stays = key.includes(column) || hidden.includes(column) || rule?.defaultSql !== undefined;
      const datum =
        body.cells.get(column) ?? (replaces && !stays ? cellDatum(column, rule?.default ?? null) : undefined);
      const isOnlyKey = key.length === 1 && key[0] === column;
      const value = fixed?.get(column) ?? (datum && constant(datum, path + fieldName(column)));
      if (value && !isOnlyKey) cells.set(column, value);
    }
    // SQL has no empty list of columns.
    if (cells.size === 0) for (const column of table.columns.slice(0, 1)) cells.set(column, cell(column));
    const row = this.attempt(table, path, () => this.statements.update(table, cells, hasNumber(old))[0] as Row);
    return this.complete(row, body, replaces ? {} : objectIn(old.extraFields), options, path, old);
  }

  /** Enforces the model's rules. Throws a `WriteError` with every fault. */
  finish(): void {
    const named = new Set(this.faults.map(({ field }) => field));
    for (const { row, ...fault } of enforce(this.statements, this.mark)) {
      const field = (this.paths.get(`${row.number} ${row.table.name}`) ?? `${row.table.name}.`) + fault.field;
      // A value of the wrong type was left out, and is not also missing.
      if (!named.has(field)) this.faults.push({ ...fault, field });
    }
    if (this.faults.length > 0) throw new WriteError(this.faults);
  }

  private read(table: TableModel, json: JsonValue, options: WriteOptions, path: string): Body | undefined {
    if (!isJsonObject(json)) {
      const message = `must be a JSON object, with the fields of one row of ${table.name}`;
      this.faults.push({ field: path.slice(0, -1), message: path ? message : `the body ${message}` });
      return undefined;
    }
    const body = readBody(table, json, options);
    for (const fault of body.faults) this.faults.push({ ...fault, field: path + fault.field });
    return body;
  }

  /** Makes a key for a row that brings none. False if the row cannot have its key. */
  private giveKey(table: TableModel, key: readonly Column[], cells: Map<Column, Expression>, path: string): boolean {
    const { statements } = this;
    const refuse = (column: Column, message: string, isConflict = false): false => {
      const field = path + fieldName(column);
      if (!this.faults.some((fault) => fault.field === field)) this.faults.push({ field, message, isConflict });
      return false;
    };
    const [first] = key;
    if (first && key.every((column) => cells.has(column))) {
      const operands = key.map((column) => call('eq', cell(column), cells.get(column) as Expression));
      if (statements.count(table, call('and', ...operands)) === 0) return true;
      return refuse(first, `is taken: a row of ${table.name} with this key already exists`, true);
    }
    return key.every((column) => {
      const rule = table.rules.get(column);
      if (cells.has(column) || rule?.default !== undefined || rule?.defaultSql !== undefined) return true;
      const made = key.length === 1 ? newKey(statements, table, column) : undefined;
      return made ? cells.set(column, constant(made)) : refuse(column, 'is required');
    });
  }

  /** What SQL itself refuses ends the write, since the faults of the rest cannot be known without this row. */
  private attempt(table: TableModel, path: string, write: () => Row): Row {
    try {
      return write();
    } catch (error) {
      if (!(error instanceof MockError) || (error.status !== 400 && error.status !== 409)) throw error;
      const message = messageOf(error).replace(/\.$/, '');
      const names = (column: Column): boolean =>
        [
          `"${column.name}"`,
          `"${path}${fieldName(column)}"`,
          `.${column.name} `,
          `.${column.name})`,
          `.${column.name},`,
        ].some((form) => message.includes(form));
      const column = table.columns.find(names);
      if (!column) throw error;
      const fault = {
        field: path + fieldName(column),
        message: `is refused: ${message}`,
        isConflict: error.status === 409,
      };
      throw new WriteError([...this.faults.filter(({ field }) => field !== fault.field), fault]);
    }
  }

  private complete(row: Row, body: Body, oldExtras: JsonObject, options: WriteOptions, path: string, old?: Row): Row {
    const { table, number } = row;
    this.paths.set(`${number} ${table.name}`, path);
    for (const [column, { text }] of options.isExact ? body.cells : []) {
      const message = !options.fixed?.has(column) && roundingFault(row, column, text);
      if (message) this.faults.push({ field: path + fieldName(column), message });
    }
    const extras = options.extraFields ?? mergeFields(oldExtras, body.extraFields);
    const text = Object.keys(extras).length > 0 ? stringifyJson(extras) : undefined;
    if (text !== old?.extraFields) this.statements.session.setExtraFields(table.name, number, text);
    for (const [relation, children] of body.children)
      this.writeChildren(row, relation, children, options, `${path}${relation.name}.`, !!old);
    return row;
  }

  /** A child that brings the key of an old one takes its place, so what refers to it stays. The other old ones go. */
  private writeChildren(
    parent: Row,
    { columns, target, targetColumns }: Relation,
    children: readonly JsonValue[],
    { unknownFields, reaches, patchesChildren, isExact }: WriteOptions,
    path: string,
    replaces: boolean,
  ): void {
    const { statements } = this;
    const link = keyIn(parent, columns);
    if (!link) {
      if (children.length > 0) this.faults.push({ field: path.slice(0, -1), message: 'needs a row that has a key' });
      return;
    }
    const fixed = new Map(targetColumns.map((column, at) => [column, constant(link[at] ?? NULL_DATUM)]));
    const all = { limit: statements.session.engine.limits.maxRows + 1, offset: 0 };
    const old = replaces
      ? statements.select(target, equalsAll(columnsOf(targetColumns), link), new Order(target, []), all)
      : [];
    const ownKey = target.key.filter((column) => !fixed.has(column));
    const byKey = new Map(
      target.key.length > 0 ? old.map((row) => [keyText(ownKey, keyIn(row, ownKey) ?? []), row]) : [],
    );
    const matches = children.map((child) => {
      const cells = byKey.size > 0 && isJsonObject(child) ? readBody(target, child, {}).cells : undefined;
      const text = keyText(
        ownKey,
        ownKey.map((column) => cells?.get(column) ?? NULL_DATUM),
      );
      const match = cells && byKey.get(text);
      byKey.delete(text);
      return match;
    });
    const passedOver = target.key.length === 1 ? [] : [freeName('id', target.columns)];
    const options = { unknownFields, reaches, patchesChildren, isExact, passedOver, fixed, replaces: !patchesChildren };
    const staying = new Set(matches);
    for (const row of old) if (!staying.has(row)) statements.delete(target, hasNumber(row));
    for (const [at, child] of children.entries()) {
      const match = matches[at];
      if (match) this.update(match, child, options, `${path}${at}.`);
      else this.create(target, child, options, `${path}${at}.`);
    }
  }
}

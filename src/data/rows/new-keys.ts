import { randomBytes, randomUUID } from 'node:crypto';
import { cell, type Expression, ROW_NUMBER } from '../expressions/expression.js';
import type { TableModel } from '../model/model.js';
import { bareName } from '../model/names.js';
import { type Column, GUID } from '../model/table.js';
import { numberDatum, textDatum } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';
import { Order } from './order.js';
import type { Row } from './read.js';
import type { Statements } from './statements.js';

function lastBy(statements: Statements, table: TableModel, by: Expression): Row | undefined {
  return statements.select(table, undefined, new Order(table, [{ by, descending: true }]), { limit: 1, offset: 0 })[0];
}

/** One more than any row has, or than a row had that this sandbox deleted. */
function nextAbove(statements: Statements, table: TableModel, highest: bigint): bigint {
  const deleted = statements.session.highestPastKey(table.name);
  return (deleted > highest ? deleted : highest) + 1n;
}

/** For a new row that brings none. Undefined if only the caller can know it, as for a `sku`. */
export function newKey(statements: Statements, table: TableModel, column: Column): Datum | undefined {
  const isId = column.holdsGuids || bareName(column.name).endsWith('id');
  if (column.type !== 'integer' && !(column.type === 'text' && isId)) return undefined;
  const highest = lastBy(statements, table, cell(column))?.datum(column).text ?? '';
  if (column.type === 'integer')
    return numberDatum(String(nextAbove(statements, table, BigInt(/^\d+/.exec(highest)?.[0] ?? 0))));
  const isUuid = GUID.test(highest) || (highest === '' && /[ug]uid$/.test(bareName(column.name)));
  return textDatum(isUuid ? randomUUID() : randomBytes(8).toString('hex'));
}

/** For a table whose rows go by their numbers. Undefined where SQLite's own next number is one that no row has had. */
export function newRowNumber(statements: Statements, table: TableModel): bigint | undefined {
  if (table.key.length === 1 || statements.session.highestPastKey(table.name) === 0n) return undefined;
  return nextAbove(statements, table, lastBy(statements, table, ROW_NUMBER)?.number ?? 0n);
}

import { stringifyJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import type { Cell } from '../../data/model/table.js';
import type { RowState } from '../../data/store/changes/rows.js';
import { type Change, isRowChange } from '../ledger.js';

/** What is stored was accepted under the limits of the replica that took it. */
export const STORED_DEPTH = 5000;

export interface CommittedTransaction {
  readonly changes: readonly Change[];
  readonly cause: string | undefined;
}

type StoredCell = null | string;

/** SQLite tells 1 from 1.0 and from '1', so each cell starts with its type. */
function storedCell(cell: Cell | Uint8Array): StoredCell {
  if (cell === null) return null;
  if (typeof cell === 'object') return `b${Buffer.from(cell).toString('base64')}`;
  return { bigint: 'i', number: 'r', string: 't' }[typeof cell as 'bigint' | 'number' | 'string'] + String(cell);
}

function cellOf(stored: StoredCell): Cell {
  if (stored === null) return null;
  const text = stored.slice(1);
  if (stored.startsWith('b')) return Buffer.from(text, 'base64') as unknown as Cell;
  return stored.startsWith('i') ? BigInt(text) : stored.startsWith('r') ? Number(text) : text;
}

/** A field of a hash in Redis, and its value. An empty value removes the field. */
function fieldOf(change: Change): [field: string, value: string] {
  if (!isRowChange(change))
    return [JSON.stringify([change.kind, change.key]), change.after === undefined ? '' : stringifyJson(change.after)];
  const { id, table, after } = change;
  return [`${id} ${table}`, after === undefined ? '' : JSON.stringify(after?.map(storedCell) ?? null)];
}

function changeOf(field: string, value: string): Change {
  if (field.startsWith('[')) {
    const [kind, key] = JSON.parse(field) as [string, string];
    return { kind, key, before: undefined, after: value === '' ? undefined : parseJson(value, STORED_DEPTH) };
  }
  const space = field.indexOf(' ');
  const after: RowState = value === '' ? undefined : ((JSON.parse(value) as StoredCell[] | null)?.map(cellOf) ?? null);
  return { table: field.slice(space + 1), id: BigInt(field.slice(0, space)), before: undefined, after };
}

function pairs(flat: readonly string[]): [string, string][] {
  return Array.from({ length: flat.length / 2 }, (_, at) => [flat[2 * at] as string, flat[2 * at + 1] as string]);
}

export function commitText(transactions: readonly CommittedTransaction[]): string {
  return JSON.stringify(transactions.map(({ cause, changes }) => [cause ?? '', ...changes.flatMap(fieldOf)]));
}

export function committedTransactions(text: string): CommittedTransaction[] {
  return (JSON.parse(text) as string[][]).map(([cause, ...flat]) => ({
    cause: cause || undefined,
    changes: pairs(flat).map(([field, value]) => changeOf(field, value)),
  }));
}

/** A whole sandbox, from its two hashes. A record's value starts with its place among the records. */
export function storedContents(records: readonly string[], rows: readonly string[]): Change[] {
  const ordered = pairs(records).sort(([, one], [, other]) => Number.parseInt(one, 10) - Number.parseInt(other, 10));
  return [
    ...ordered.map(([field, value]) => changeOf(field, value.slice(value.indexOf(' ') + 1))),
    ...pairs(rows).map(([field, value]) => changeOf(field, value)),
  ];
}

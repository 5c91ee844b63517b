import type { RawRow } from './database.js';

/** A batch ends at either, so that memory stays flat however wide the rows are. */
export const BATCH = { rows: 1000, size: 2_000_000 };

export function sizeOf(row: RawRow): number {
  let size = 0;
  for (const cell of row) size += typeof cell === 'string' || Buffer.isBuffer(cell) ? cell.length : 8;
  return size;
}

export async function* inBatches(rows: Iterable<RawRow> | AsyncIterable<RawRow>): AsyncIterable<RawRow[]> {
  let [batch, size]: [RawRow[], number] = [[], 0];
  for await (const row of rows) {
    batch.push(row);
    size += sizeOf(row);
    if (batch.length < BATCH.rows && size < BATCH.size) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

import type { DataService } from '../../../data/data-service.js';
import { quoteName } from '../../../data/model/table.js';
import type { Rows } from '../../../data/store/changes/rows.js';
import { type CellSchema, plainCellSchema } from '../shapes/json-schemas.js';

const DATE_AND_TIME = '????-??-??T??:??:??*';

/** A timestamp is a `date-time` if every one in its table is written with a T, seconds and a zone. */
export async function cellSchemas(
  data: DataService,
  rows: Rows,
  writtenByClock: (table: string) => boolean,
): Promise<CellSchema> {
  const zoned = new Set<string>();
  for (const { name, columns } of data.tables(rows)) {
    const cells = columns
      .filter(({ type }) => type === 'timestamp')
      .map((column) => `(${quoteName(column.name)} || '')`);
    if (cells.length === 0 || writtenByClock(name)) continue;
    const odd = cells.map(
      (cell) => `NOT (${cell} GLOB '${DATE_AND_TIME}Z' OR ${cell} GLOB '${DATE_AND_TIME}[+-]??:??')`,
    );
    // HSQLDB has no GLOB, and no zones either.
    const result = await data
      .query(`SELECT 1 FROM ${quoteName(name)} WHERE ${odd.join(' OR ')} LIMIT 1`, rows)
      .catch(() => undefined);
    if (result !== undefined && (JSON.parse(result) as { rows: unknown[] }).rows.length === 0) zoned.add(name);
  }
  return (type, table) =>
    type === 'timestamp' && zoned.has(table ?? '')
      ? { type: 'string', format: 'date-time' }
      : plainCellSchema(type, table);
}

import type { Column, TableSchema } from '../model/table.js';

/** The default of a key that numbers new rows. */
export const NEXT_KEY_FUNCTION = 'csvmock_next_key';

export function numberedKey({ columns, primaryKey }: TableSchema): Column | undefined {
  if (primaryKey.length !== 1) return undefined;
  return columns.find((column) => column.name === primaryKey[0] && column.type === 'integer');
}

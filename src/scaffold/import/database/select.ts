import type { ChosenTable } from './choose-tables.js';
import type { Database } from './database.js';

/** SQL for a table's rows in the order of its key, so that a second import gives the same file. */
export function selectRows({ quote }: Database, table: ChosenTable, condition?: string): string {
  const cells = table.columns.map(({ name, expression }) => expression ?? quote(name));
  const key = table.key.map(({ name }) => `t.${quote(name)}`);
  const where = condition === undefined ? '' : ` WHERE ${condition}`;
  return `SELECT ${cells.join(', ')} FROM ${table.from} t${where}${key.length > 0 ? ` ORDER BY ${key.join(', ')}` : ''}`;
}

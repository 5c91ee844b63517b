import type { JsonValue } from '../../base/formats/json/json.js';
import type { QueryResult, TableReport } from '../admin-types.js';
import { momentsOf } from './page-sql.js';

export interface PageRow {
  /** What the admin API knows it by. */
  readonly number: string;
  /** As they are served. */
  readonly cells: readonly JsonValue[];
  /** The whole text of each moment that is served as something less: HSQLDB's timestamps are milliseconds. */
  readonly spelt: readonly (string | undefined)[];
}

/** Takes apart the result of `pageSql`. */
export function pageRows(table: TableReport, { rows }: QueryResult, offset: number): PageRow[] {
  const { columns } = table;
  const moments = momentsOf(table);
  return rows.map(([number, ...rest], place) => ({
    number: String(number ?? offset + place + 1),
    cells: rest.slice(0, columns.length),
    spelt: columns.map((column, at) => {
      const text = moments.includes(column) ? rest[columns.length + moments.indexOf(column)] : undefined;
      // The dialect writes 9:30:00.500000 for what it reads as 09:30:00.5.
      const whole = typeof text === 'string' && text !== rest[at] ? text.replace(/^\d:/, '0$&') : undefined;
      const short = whole?.replace(/\.0+$|(\.\d*[1-9])0+$/, '$1');
      return short === rest[at] ? undefined : short;
    }),
  }));
}

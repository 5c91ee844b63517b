import type { SqlEngine } from '../sql/engine.js';
import type { Session } from '../sql/session.js';

/** `{columns, rows}` as JSON text, for a read-only statement that is typed in. */
export function runAdHocQuery(sql: string, engine: SqlEngine, session: Session): string {
  const statement = engine.prepareAdHoc(sql);
  const { columns } = statement;
  const rows = session
    .run(statement, [], false)
    .map((row) => `[${row.map((cell, at) => (cell === null ? 'null' : columns[at]?.json(cell))).join(',')}]`);
  return `{"columns":${JSON.stringify(columns.map(({ label }) => label))},"rows":[${rows.join(',')}]}`;
}

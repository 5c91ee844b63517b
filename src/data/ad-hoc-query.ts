import { messageOf } from '../base/errors/mock-error.js';
import type { Reply } from './slow-lane/messages.js';
import type { Session } from './sql/session.js';

/** Runs a read-only statement that is typed in. The reply's text is `{columns, rows, warnings?}` as JSON, or the error. */
export function runAdHocQuery(sql: string, session: Session): Reply {
  try {
    const statement = session.engine.prepareAdHoc(sql);
    const { columns, warnings } = statement;
    const rows = session
      .run(statement, [], false)
      .map((row) => `[${row.map((cell, at) => (cell === null ? 'null' : columns[at]?.json(cell))).join(',')}]`);
    const labels = JSON.stringify(columns.map(({ label }) => label));
    const more = warnings.length === 0 ? '' : `,"warnings":${JSON.stringify(warnings)}`;
    return { kind: 'rows', text: `{"columns":${labels},"rows":[${rows.join(',')}]${more}}` };
  } catch (error) {
    return { kind: 'failed', text: messageOf(error) };
  }
}

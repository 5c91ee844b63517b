import { messageOf } from '../base/errors/mock-error.js';
import type { Reply } from './slow-lane/messages.js';
import { fill } from './sql/fill.js';
import { layOut } from './sql/layout.js';
import { memo } from './sql/memo.js';
import { RefusedValue } from './sql/refused-value.js';
import type { Session } from './sql/session.js';
import type { PlannedWrite } from './transformer/exchange.js';

/** The engine knows a prepared statement by its layout. */
const layoutOf = memo((pieces) => layOut(JSON.parse(pieces)));

/** Makes a write of `later`, whole or not at all. A failure's text does not have its place yet. */
export function runPlannedWrite({ pieces, holes }: PlannedWrite, session: Session): Reply {
  let names: readonly string[] = [];
  try {
    const layout = layoutOf(JSON.stringify(pieces));
    const filling = fill(layout, holes);
    names = filling.names;
    session.run(session.statement(layout, filling), filling.values, false);
    session.end(true);
    return { kind: 'rows', text: '' };
  } catch (error) {
    session.end(false);
    return {
      kind: 'failed',
      text: messageOf(error instanceof RefusedValue ? error.named(names[error.index] ?? '') : error),
    };
  }
}

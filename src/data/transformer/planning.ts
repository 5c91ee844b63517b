import { type Duration, parseDuration } from '../../base/formats/dates/iso-input.js';
import type { PlannedWrite } from './exchange.js';
import type { LaterKeys } from './keys.js';
import type { Query } from './query.js';
import type { Incoming, Scope } from './scope.js';

/** One item of `later`. */
export interface DeferredQuery {
  readonly after: Duration;
  readonly query: Query;
}

/** `prefix` is the place of the node that has the items: empty, or ending in a dot. */
export function compileLater(
  items: readonly LaterKeys[],
  prefix: string,
  compileQuery: (sql: LaterKeys['query'], place: string) => Query,
): DeferredQuery[] {
  return items.map(({ after, query }, at) => ({
    after: parseDuration(`${prefix}later.${at}.after`, after),
    query: compileQuery(query, `${prefix}later.${at}.query`),
  }));
}

/** Fills the placeholders now. `scope` has the first row of the result. */
export function planWrites(
  deferred: readonly DeferredQuery[],
  scope: Scope,
  incoming: Incoming,
  origin: string,
): PlannedWrite[] {
  return deferred.map(({ after, query }) => ({
    after,
    place: `${origin}: ${query.place}`,
    ...query.bind(scope, incoming),
  }));
}

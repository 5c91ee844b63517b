import { errorAt } from '../../base/errors/mock-error.js';
import type { Statement } from '../sql/compile.js';
import { RefusedValue } from '../sql/refused-value.js';
import type { Row, Session } from '../sql/session.js';
import { RequestBody } from './body-paths.js';
import type { RequestValues } from './exchange.js';
import type { DeferredQuery } from './planning.js';
import type { Query } from './query.js';
import type { Incoming, Scope } from './scope.js';
import { QueryLog } from './trace.js';

export interface QueryResult {
  readonly statement: Statement;
  readonly rows: readonly Row[];
}

const NO_INPUTS: ReadonlySet<string> = new Set();

/** The state of one request on its way through a plan. */
export class Run implements Incoming {
  readonly log = new QueryLog();
  /** The placeholders that the plan fills from the request. Only a plan with a filter works them out. */
  inputs = NO_INPUTS;
  /** Each node with `later` that has given rows, with its first row. */
  deferred: { readonly queries: readonly DeferredQuery[]; readonly scope: Scope }[] | undefined;
  private parsedBody: RequestBody | undefined;
  private placedError: unknown;

  constructor(
    readonly request: RequestValues,
    readonly session: Session,
    private readonly maxDepth: number,
  ) {}

  body(): RequestBody {
    this.parsedBody ??= new RequestBody(this.request.bodyText(), this.maxDepth);
    return this.parsedBody;
  }

  execute(query: Query, scope: Scope, firstOnly: boolean): QueryResult {
    const { session } = this;
    try {
      const { layout, filling } = query.fill(scope, this);
      const statement = session.statement(layout, filling);
      const started = session.now;
      let rows: readonly Row[] | undefined;
      try {
        rows = session.run(statement, filling.values, firstOnly);
        return { statement, rows };
      } catch (error) {
        throw error instanceof RefusedValue ? error.named(filling.names[error.index] ?? '') : error;
      } finally {
        this.log.add(query, statement.shown, filling.values, rows?.length ?? 0, session.now - started);
      }
    } catch (error) {
      throw this.at(query.place, error);
    }
  }

  /** The error with its place in the mapping. The innermost place is the one that counts. */
  at(place: string, error: unknown): unknown {
    if (error !== this.placedError) this.placedError = errorAt(place, error);
    return this.placedError;
  }
}

import { errorAt } from '../../base/errors/mock-error.js';
import type { Expression } from '../expressions/expression.js';
import { inspectPlan } from '../transformer/inspect.js';
import type { NodeKeys } from '../transformer/keys.js';
import { compilePlan } from '../transformer/plan.js';
import { Query } from '../transformer/query.js';
import type { Run } from '../transformer/run.js';

/** A condition or a value in SQL that a mapping's author wrote, with its placeholders. */
export class AuthorSql {
  private readonly query: Query;

  /** `statement` puts it into a whole statement, which `faults` prepares. */
  constructor(
    private readonly sql: string,
    private readonly place: string,
    private readonly keys: Pick<NodeKeys, 'rawParameters'>,
    private readonly statement: (sql: string) => string,
  ) {
    try {
      this.query = new Query(sql, place, 0, keys.rawParameters ?? []);
    } catch (error) {
      throw errorAt(place, error);
    }
  }

  get placeholders(): string[] {
    return this.query.inputs.map(({ name }) => name);
  }

  expression(run: Run): Expression {
    return { kind: 'sql', parts: this.query.parts(this.query.inputs.map(({ lookup }) => lookup(undefined, run))) };
  }

  faults({ session: { engine } }: Run): string[] {
    const keys = { rawParameters: this.keys.rawParameters, query: this.statement(`(${this.sql}\n)`) };
    return inspectPlan(compilePlan(keys, 1), engine).errors.map((error) => error.replace(/^query/, this.place));
  }
}

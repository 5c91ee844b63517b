import type { JsonObject } from '../formats/json/json.js';
import { errorAt } from '../problems/mock-error.js';
import type { Problem } from '../problems/problem.js';
import { validate } from '../schema/validate.js';
import type { SqlEngine } from '../sql/engine.js';
import { Session } from '../sql/session.js';
import { answer } from '../transformer/answer.js';
import type { CsvAnswer, RequestValues } from '../transformer/exchange.js';
import { type Inspection, inspectPlan } from '../transformer/inspect.js';
import type { RootKeys } from '../transformer/keys.js';
import { compilePlan, type Plan } from '../transformer/plan.js';
import { Run } from '../transformer/run.js';
import { NO_TRACE } from '../transformer/trace.js';
import type { CsvEndpoint, SlowAnswer } from './data-service.js';
import type { SlowLane } from './slow-lane/slow-lane.js';

/** What endpoints share. A reload replaces `defaults` and `fault`. */
export interface EndpointHost {
  readonly engine: SqlEngine;
  readonly slowLane: SlowLane;
  readonly defaults: JsonObject;
  readonly fault: string | undefined;
}

type Compiled = { readonly defaults: JsonObject } & (
  | { readonly keys: JsonObject; readonly plan: Plan; readonly error?: undefined }
  | { readonly error: string }
);

export class Endpoint implements CsvEndpoint {
  readonly problems: readonly Problem[];
  private readonly shapeError: string | undefined;
  private compiled: Compiled | undefined;

  constructor(
    private readonly host: EndpointHost,
    private readonly parameters: JsonObject,
    private readonly origin: string,
  ) {
    const problems = validate('transformerParameters', parameters).map((one) => ({
      ...one,
      message: `${origin}: ${one.message}`,
    }));
    this.shapeError = problems.find(({ severity }) => severity === 'error')?.message;
    const { error } = this.current();
    this.problems =
      error === undefined || this.shapeError ? problems : [...problems, { severity: 'error', message: error }];
  }

  prepare(): Problem[] {
    const { error } = this.current();
    // A fault of the folder is reported once, with the folder's problems.
    if (this.host.fault !== undefined || this.problems.some(({ message }) => message === error)) return [];
    const messages = error === undefined ? this.inspect()?.errors.map((one) => `${this.origin}: ${one}`) : [error];
    return (messages ?? []).map((message) => ({ severity: 'error', message }));
  }

  inputs(): readonly string[] {
    return this.inspect()?.inputs ?? [];
  }

  answer(request: RequestValues): CsvAnswer | SlowAnswer {
    const { engine, slowLane, fault } = this.host;
    const compiled = this.current();
    if (fault !== undefined) return { kind: 'error', status: 500, message: fault, trace: NO_TRACE };
    if (compiled.error !== undefined) return { kind: 'error', status: 500, message: compiled.error, trace: NO_TRACE };
    const patience = slowLane.patienceFor(this);
    const session = new Session(engine, patience);
    const result = answer(compiled.plan, new Run(request, session, engine.limits.maxDepth), this.origin);
    if (!session.timedOut || patience >= engine.limits.queryTimeout) return result;
    const runHere = (): CsvAnswer => {
      const run = new Run(request, new Session(engine, engine.limits.queryTimeout), engine.limits.maxDepth);
      return answer(compiled.plan, run, this.origin);
    };
    const slow = { plan: compiled.plan, keys: compiled.keys, origin: this.origin, request };
    return { kind: 'slow', run: () => slowLane.answer(this, slow, runHere).then((done) => () => done) };
  }

  private inspect(): Inspection | undefined {
    const compiled = this.current();
    return compiled.error === undefined ? inspectPlan(compiled.plan, this.host.engine) : undefined;
  }

  private current(): Compiled {
    const { defaults } = this.host;
    if (this.compiled?.defaults !== defaults) this.compiled = this.compile(defaults);
    return this.compiled;
  }

  private compile(defaults: JsonObject): Compiled {
    if (this.shapeError !== undefined) return { defaults, error: this.shapeError };
    const keys = { ...defaults, ...this.parameters };
    try {
      return { defaults, keys, plan: compilePlan(keys as RootKeys, this.host.engine.limits.maxDepth) };
    } catch (error) {
      return { defaults, error: errorAt(this.origin, error).message };
    }
  }
}

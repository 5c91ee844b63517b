import { errorAt } from '../base/errors/mock-error.js';
import type { Problem } from '../base/errors/problem.js';
import { type JsonObject, stringifyJson } from '../base/formats/json/json.js';
import { validate } from '../base/schema/validate.js';
import type { Later } from '../base/workers/later.js';
import type { CsvEndpoint } from './data-service.js';
import { changeSetOf } from './rows/sandbox-rows.js';
import type { Job, Reply } from './slow-lane/messages.js';
import type { SlowLane, Work } from './slow-lane/slow-lane.js';
import type { SqlEngine } from './sql/engine.js';
import type { Session } from './sql/session.js';
import type { ChangeSet } from './store/changes/change-set.js';
import type { Rows } from './store/changes/rows.js';
import { answer } from './transformer/answer.js';
import type { CsvAnswer, RequestValues } from './transformer/exchange.js';
import { type Inspection, inspectPlan } from './transformer/inspect.js';
import type { RootKeys } from './transformer/keys.js';
import { compilePlan, type Plan } from './transformer/plan.js';
import { copyRequest } from './transformer/request-copy.js';
import { Run } from './transformer/run.js';
import { NO_TRACE, reportedTrace } from './transformer/trace.js';

/** What an endpoint reads of the folder. A reload replaces both. */
export interface EndpointSettings {
  /** Keys that every mapping's root has unless it sets its own. */
  readonly defaults: JsonObject;
  /** Why no query can be answered. */
  readonly fault: string | undefined;
}

interface Runnable {
  readonly origin: string;
  readonly keys: JsonObject;
  readonly plan: Plan;
  readonly error?: undefined;
}

type Compiled = { readonly defaults: JsonObject } & (Runnable | { readonly error: string });

/** They belong to a stub with `table` or `api`. Beside a query they may be the user's own, as for a template. */
const API_KEYS = 'table embed where set key style api root tables etags schema types resolvers'.split(' ');

export const failure = (message: string): CsvAnswer => ({ kind: 'error', status: 500, message, trace: NO_TRACE });

/** A child process's reply as an answer. */
export function resultOf(reply: Reply, origin: string): CsvAnswer {
  if (reply.kind === 'answer') return { ...reply.answer, trace: reportedTrace(reply.report) };
  return failure(`${origin}: ${reply.text}`);
}

class Answering implements Work<CsvAnswer> {
  constructor(
    readonly owner: object,
    readonly changes: ChangeSet,
    private readonly runnable: Runnable,
    private readonly request: RequestValues,
  ) {}

  runIn(session: Session): CsvAnswer {
    const { plan, origin } = this.runnable;
    return answer(plan, new Run(this.request, session, session.engine.limits.maxDepth), origin);
  }

  job(): Job {
    const { plan, keys, origin } = this.runnable;
    return { kind: 'answer', keys: stringifyJson(keys), origin, request: copyRequest(this.request, plan.references) };
  }

  resultOf(reply: Reply): CsvAnswer {
    return resultOf(reply, this.runnable.origin);
  }
}

export class Endpoint implements CsvEndpoint {
  readonly problems: readonly Problem[];
  private readonly shapeError: string | undefined;
  private compiled: Compiled | undefined;

  constructor(
    private readonly engine: SqlEngine,
    private readonly slowLane: SlowLane,
    private readonly settings: EndpointSettings,
    private readonly parameters: JsonObject,
    private readonly origin: string,
  ) {
    const own = Object.fromEntries(Object.entries(parameters).filter(([key]) => !API_KEYS.includes(key)));
    const misplaced = API_KEYS.filter((key) => Object.hasOwn(parameters, key)).map(
      (key): Problem => ({
        severity: 'warning',
        message: `${key}: has an effect only with "table" or "api", and no "query".`,
      }),
    );
    const problems = [...validate('transformerParameters', own), ...misplaced].map((one) => ({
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
    if (this.settings.fault !== undefined || this.problems.some(({ message }) => message === error)) return [];
    if (error !== undefined) return [{ severity: 'error', message: error }];
    const { errors = [], warnings = [] } = this.inspect() ?? {};
    return [
      ...errors.map((one): Problem => ({ severity: 'error', message: `${this.origin}: ${one}` })),
      ...warnings.map((one): Problem => ({ severity: 'warning', message: `${this.origin}: ${one}` })),
    ];
  }

  inputs(): readonly string[] {
    return this.inspect()?.inputs ?? [];
  }

  inspect(): Inspection | undefined {
    const compiled = this.current();
    return compiled.error === undefined ? inspectPlan(compiled.plan, this.engine) : undefined;
  }

  answer(request: RequestValues, rows: Rows): CsvAnswer | Later<CsvAnswer> {
    const { fault } = this.settings;
    const compiled = this.current();
    if (fault !== undefined) return failure(fault);
    if (compiled.error !== undefined) return failure(compiled.error);
    return this.slowLane.attempt(new Answering(this, changeSetOf(rows), compiled, request));
  }

  private current(): Compiled {
    const { defaults } = this.settings;
    if (this.compiled?.defaults !== defaults) this.compiled = this.compile(defaults);
    return this.compiled;
  }

  private compile(defaults: JsonObject): Compiled {
    if (this.shapeError !== undefined) return { defaults, error: this.shapeError };
    const { origin } = this;
    const keys = { ...defaults, ...this.parameters };
    try {
      return { defaults, origin, keys, plan: compilePlan(keys as RootKeys, this.engine.limits.maxDepth) };
    } catch (error) {
      return { defaults, error: errorAt(origin, error).message };
    }
  }
}

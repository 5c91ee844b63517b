import type { Problem } from '../base/errors/problem.js';
import type { JsonObject } from '../base/formats/json/json.js';
import type { Later } from '../base/workers/later.js';
import type { CsvEndpoint } from '../data/data-service.js';
import type { Rows } from '../data/store/changes/rows.js';
import type { StubMapping } from './mapping.js';
import type { RequestPattern } from './matching/request-pattern.js';
import type { MockRequest } from './mock-request.js';
import type { Outcome } from './outcome.js';

/** What a request is answered from. */
export interface RequestContext {
  readonly request: MockRequest;
  /** The tables as the request's sandbox has them. */
  readonly rows: Rows;
  /** The sandbox's time, in milliseconds since 1970. It stands still for one request. */
  readonly now: number;
}

/** It runs in a transaction, so it changes nothing but `rows`, and leaves all waiting for later. It may throw. */
export type Responder = (context: RequestContext) => Outcome | Later<Outcome>;

/** What a stub's webhooks are made from. */
export interface AnsweredRequest extends Pick<RequestContext, 'request' | 'now'> {
  /** Whether its sandbox has been reset or has ended since. */
  isOutdated(): Promise<boolean>;
}

/** A mapping, compiled. */
export interface Stub {
  readonly id: string;
  readonly mapping: StubMapping;
  /** Starts each message about it: its file, or its id. */
  readonly origin: string;
  readonly pattern: RequestPattern;
  readonly respond: Responder;
  /** Starts its webhooks. */
  readonly afterReply: ((answered: AnsweredRequest) => void) | undefined;
  readonly csv: CsvEndpoint | undefined;
  /** With an error among them, it answers 500. */
  readonly problems: readonly Problem[];
}

/** A stub's rank among those that match a request: the lowest `priority` wins, then the highest `order`. */
export interface RankedStub {
  readonly stub: Stub;
  readonly priority: number;
  readonly order: number;
}

export interface CompiledStub {
  /** With an error among the problems it answers 500. Undefined when not even its `request` can be used. */
  readonly stub: Stub | undefined;
  /** Each starts with the stub's origin. */
  readonly problems: readonly Problem[];
  /** Those of the problems that WireMock's admin API refuses a mapping for. They start with their path. */
  readonly refusals: readonly string[];
}

/** Never throws: what is wrong is in the result. */
export type StubCompiler = (json: JsonObject, origin: string, fallbackId?: string) => CompiledStub;

export interface ScenarioStates {
  /** Undefined when no stub belongs to it. */
  stateOf(name: string): string | undefined;
  allows(mapping: StubMapping): boolean;
}

const DEFAULT_PRIORITY = 5;

export function rank(stub: Stub, order: number): RankedStub {
  return { stub, order, priority: stub.mapping.priority ?? DEFAULT_PRIORITY };
}

export function byRank(one: RankedStub, other: RankedStub): number {
  return one.priority - other.priority || other.order - one.order;
}

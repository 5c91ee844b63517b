import type { CsvEndpoint } from '../data/data-service.js';
import type { Problem } from '../problems/problem.js';
import type { StubMapping } from './mapping.js';
import type { MockRequest } from './mock-request.js';
import type { Outcome } from './outcome.js';
import type { RequestPattern } from './request-pattern.js';

/** It may throw or reject. It returns a promise only when it has to wait for something. */
export type Responder = (request: MockRequest) => Outcome | Promise<Outcome>;

/** A mapping, compiled. */
export interface Stub {
  readonly id: string;
  readonly mapping: StubMapping;
  /** Starts each message about it: its file, or its id. */
  readonly origin: string;
  readonly pattern: RequestPattern;
  readonly respond: Responder;
  /** Starts its webhooks. */
  readonly afterReply: ((request: MockRequest) => void) | undefined;
  readonly csv: CsvEndpoint | undefined;
  /** With an error among them, it answers 500. */
  readonly problems: readonly Problem[];
}

/** A stub's place among those that match a request: the lowest `priority` wins, then the highest `order`. */
export interface RankedStub {
  readonly stub: Stub;
  readonly priority: number;
  readonly order: number;
}

export function byRank(one: RankedStub, other: RankedStub): number {
  return one.priority - other.priority || other.order - one.order;
}

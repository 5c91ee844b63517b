import type { HeaderList } from '../../../base/http/header-list.js';
import type { Answer } from '../answer.js';

/** One request of a batch. */
export interface BatchRequest {
  readonly id: string | undefined;
  /** Requests and groups that must have succeeded. */
  readonly dependsOn: readonly string[];
  readonly method: string;
  readonly url: string;
  readonly headers: HeaderList;
  readonly body: string;
}

/** A change set, which is kept whole or not at all, or a request by itself. */
export interface Group {
  /** Undefined for a request by itself. */
  readonly name: string | undefined;
  readonly requests: readonly BatchRequest[];
}

export interface GroupResult {
  readonly group: Group;
  /** One for each request. */
  readonly answers: readonly Answer[];
  /** The place of the request that failed. */
  readonly failed: number | undefined;
}

export interface BatchFormat {
  /** Unless the client says which it prefers. */
  readonly continuesOnError: boolean;
  read(contentType: string, body: string, maxDepth: number): Group[];
  write(results: readonly GroupResult[]): Answer;
}

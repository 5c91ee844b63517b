import type { JsonValue } from '../../../base/formats/json/json.js';
import type { Examples, Media, Operation, Response } from '../../../protocols/openapi/operation.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import type { View } from './views.js';

/** A variable of a path, and the field of a row that must equal it. */
export interface Variable {
  readonly name: string;
  readonly field: string;
  readonly schema: Loose;
  readonly examples: Examples;
  /** The resource whose key it is, if it is another's. */
  readonly parent?: Resource | undefined;
}

/** What an operation answers when all is well. */
export interface Success {
  readonly status: number;
  /** Undefined where the contract lists only errors. */
  readonly response: Response | undefined;
  /** Its JSON, if it has any. */
  readonly media: Media | undefined;
}

/** Where a write finds a row's fields. */
export interface Input {
  readonly from: 'json' | 'mergePatch' | 'form' | 'query';
  readonly view: View;
}

/** An operation that a table can answer. */
export interface Endpoint {
  readonly kind: 'list' | 'get' | 'create' | 'replace' | 'patch' | 'delete';
  readonly operation: Operation;
  /** The variables that narrow the rows down, such as an owner's id. */
  readonly scope: readonly Variable[];
  /** The variable that picks one row. A write with none has the key in its body. */
  readonly key: Variable | undefined;
  readonly success: Success;
  /** Undefined if the answer shows no row. */
  readonly view: View | undefined;
  readonly input: Input | undefined;
}

/** One kind of thing in a contract, which gets one table. */
export interface Resource {
  /** The name for its table and its mapping file. */
  readonly name: string;
  /** The last fixed segment of its paths. */
  readonly noun: string;
  /** The fullest schema of a row. */
  readonly row: Loose;
  /** Its schemas by name. Those that only a path holds are here too. */
  readonly fields: Map<string, JsonValue>;
  readonly key: string | undefined;
  readonly endpoints: Endpoint[];
}

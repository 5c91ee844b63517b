import type { JsonObject } from '../../base/formats/json/json.js';
import type { TableModel } from '../model/model.js';
import type { Column } from '../model/table.js';

/** What a protocol is given to describe its routes with JSON Schema. */
export interface Describing {
  cell(column: Column, table: TableModel): JsonObject;
  /** Gives a reference to a shared schema, which `make` may itself refer to. Without it, all is written in place. */
  readonly named?: (name: string, make: () => JsonObject) => JsonObject;
}

export interface DescribedResponse {
  readonly status: number;
  readonly headers: readonly string[];
  /** Undefined for no body. */
  readonly type?: string;
  readonly schema?: JsonObject;
}

export interface DescribedOperation {
  /** Undefined for the stub's own. */
  readonly path: string | undefined;
  readonly method: string;
  /** Schemas by name. */
  readonly variables: Readonly<Record<string, JsonObject>>;
  readonly query: Readonly<Record<string, JsonObject>>;
  readonly body?: JsonObject;
  readonly responses: readonly DescribedResponse[];
}

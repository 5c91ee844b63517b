import type { Stub } from '../../../stubs/stub.js';
import type { Contract } from '../contract.js';
import type { Mode } from '../contract-options.js';
import type { Operation } from '../operation.js';
import { operationsOf } from './operations-of.js';

export interface OperationJson {
  readonly method: string;
  readonly path: string;
  readonly operationId: string | undefined;
  readonly summary: string | undefined;
  readonly tags: readonly string[];
  /** The ids of the stubs that are written for it. With none, the contract answers. */
  readonly stubs: readonly string[];
}

export interface OperationsJson {
  readonly contract: {
    readonly file: string;
    readonly title: string;
    readonly version: string;
    readonly validation: Mode;
  };
  readonly operations: readonly OperationJson[];
}

export function describeOperations(contract: Contract, validation: Mode, stubs: readonly Stub[]): OperationsJson {
  const ids = new Map<Operation, string[]>(contract.operations.map((operation) => [operation, []]));
  for (const stub of stubs)
    for (const operation of operationsOf(contract, stub) ?? []) ids.get(operation)?.push(stub.id);
  const { shownAs: file, title, version } = contract;
  return {
    contract: { file, title, version, validation },
    operations: [...ids].map(([{ method, path, id, summary, tags }, own]) => ({
      method,
      path,
      operationId: id,
      summary,
      tags,
      stubs: own,
    })),
  };
}

import type { CapabilityContext } from '../../../answering/capabilities.js';
import type { Stub } from '../../../stubs/stub.js';
import type { Contract } from '../contract.js';
import { nameOf, type Operation, unlessFlawed } from '../operation.js';
import { checkAnswer } from '../validation/response.js';
import { isExcused } from './excused.js';
import { fixedAnswer } from './fixed-answer.js';
import { operationsOf } from './operations-of.js';

/** A stub that takes several operations may be meant for any of them, so it is at fault only if it fits none. */
export function misfitsOfAll(
  operations: readonly Operation[],
  misfitsOf: (operation: Operation) => string[],
): string[] {
  const all = operations.map((operation) =>
    (unlessFlawed(() => misfitsOf(operation)) ?? []).map(
      (misfit) => `breaks the contract of ${nameOf(operation)}: ${misfit}`,
    ),
  );
  return all.some((misfits) => misfits.length === 0) ? [] : (all[0] ?? []);
}

/** How the answer of a stub with no query breaks the contract, whatever the request. */
export function fixedMisfits(contract: Contract, stub: Stub, { folder, settings }: CapabilityContext): string[] {
  const answer = fixedAnswer(stub, folder.files, settings);
  if (!answer || isExcused(stub.mapping, answer.status)) return [];
  const sent = stub.mapping.request.method === 'HEAD' ? { ...answer, body: undefined } : answer;
  const misfitsOf = (operation: Operation): string[] =>
    checkAnswer(contract.schemas, operation, sent, settings.limits).map(({ message }) => message);
  return misfitsOfAll(operationsOf(contract, stub) ?? [], misfitsOf).map((misfit) => `response: ${misfit}`);
}

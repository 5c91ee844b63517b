import vm from 'node:vm';
import { codeOf } from './mock-error.js';

let sandbox: { readonly context: vm.Context; readonly script: vm.Script } | undefined;

/** Whether the caller runs inside `withTimeLimit`. */
export function hasTimeLimit(): boolean {
  return Boolean(sandbox?.context.task);
}

/**
 * Runs `task`, and throws `overrun()` if it takes longer than `ms`. A script's timeout is the one thing that interrupts
 * a regular expression. It starts a thread each time, about 0.1 ms, and an interruption skips `finally` blocks.
 */
export function withTimeLimit<T>(ms: number, task: () => T, overrun: () => Error): T {
  sandbox ??= { context: vm.createContext(), script: new vm.Script('task()') };
  const { context, script } = sandbox;
  // The caller is inside another limit, which will stop this too.
  if (context.task) return task();
  context.task = task;
  try {
    return script.runInContext(context, { timeout: Math.min(2 ** 31 - 1, Math.max(1, Math.ceil(ms))) }) as T;
  } catch (error) {
    throw codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? overrun() : error;
  } finally {
    context.task = undefined;
  }
}

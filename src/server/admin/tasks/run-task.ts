import { fork } from 'node:child_process';
import { MockError } from '../../../base/errors/mock-error.js';
import type { FromTask, Progress, Task } from './task.js';

/** The same place from src/ and from dist/. */
const MAIN_URL = new URL('../../../../dist/scaffold/tasks/task-main.js', import.meta.url);

/**
 * Runs a task in a child process, so that requests go on being answered, and a file that is too large for the memory
 * ends only that process. It settles when the process has ended. After `signal` the task removes what it has written.
 */
export function runTask(task: Task, signal: AbortSignal, onProgress: (progress: Progress) => void): Promise<object> {
  const cancelled = new MockError('The work was cancelled.', 503);
  if (signal.aborted) return Promise.reject(cancelled);
  return new Promise((resolve, reject) => {
    const child = fork(MAIN_URL, {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      signal,
    });
    let end: Exclude<FromTask, { progress: Progress }> | undefined;
    child.on('message', (message: FromTask) => {
      if ('progress' in message) onProgress(message.progress);
      else end = message;
    });
    child.on('error', (error) => child.pid === undefined && reject(error));
    child.on('close', (code, killedBy) => {
      if (end && 'report' in end) resolve(end.report);
      else if (end) reject(new MockError(end.error, end.status));
      else if (signal.aborted) reject(cancelled);
      else
        reject(
          new MockError(
            `The process for this work ended with ${killedBy ?? `code ${code}`}. It may have run out of memory.`,
          ),
        );
    });
    child.send(task);
  });
}

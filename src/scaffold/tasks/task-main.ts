// The child process in which the admin API runs the commands that write files.
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { FromTask, ImportReport, ProfileReport, Task } from '../../server/admin/tasks/task.js';

const PROGRESS_EVERY_MS = 200;
let reportedAt = 0;

function onProgress(step: string, fraction: number): void {
  if (performance.now() - reportedAt < PROGRESS_EVERY_MS) return;
  reportedAt = performance.now();
  process.send?.({ progress: { step, fraction } } satisfies FromTask);
}

async function run(task: Task): Promise<ImportReport | ProfileReport> {
  switch (task.kind) {
    case 'import':
      return (await import('./import-upload.js')).importUpload(task.rootDir, task, onProgress);
    case 'grow':
      return (await import('../grow/grow.js')).grow(task.rootDir, { ...task, onProgress });
    case 'keep':
      return (await import('./keep-rows.js')).keepRows(task.rootDir, task);
  }
}

async function outcomeOf(task: Task): Promise<FromTask> {
  try {
    return { report: await run(task) };
  } catch (error) {
    // The commands give no status, and their errors are about what they were given.
    const status = error instanceof MockError ? (error.status === 500 ? 422 : error.status) : 500;
    return { error: messageOf(error), status };
  }
}

process.once('message', async (task: Task) => process.send?.(await outcomeOf(task), () => process.exit()));
// The server has gone. On this signal the files that were begun are removed.
process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));

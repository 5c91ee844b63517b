import { distinctProblems, type Problem } from '../base/errors/problem.js';
import { type MockOptions, resolveSettings } from '../base/settings/options.js';
import { missingBodyFile } from '../stubs/mapping-faults.js';
import { openFolder } from './open-folder.js';

export interface FolderCheck {
  readonly problems: Problem[];
  readonly tables: number;
  readonly stubs: number;
  /** What capabilities have to say. */
  readonly summary: string[];
}

/** Loads a mock folder and prepares every query, with no port and no watcher. */
export async function checkFolder(options: MockOptions): Promise<FolderCheck> {
  const { folder, capabilities, problems, close } = await openFolder(resolveSettings(options));
  try {
    const { stubs } = folder.mappings;
    await folder.data.checkRows();
    const checks = await Promise.all(capabilities.active.map((capability) => capability.check?.()));
    return {
      problems: distinctProblems([
        ...problems(),
        ...stubs.flatMap((stub) => missingBodyFile(stub, folder.files)),
        ...checks.flatMap((check) => check?.problems ?? []),
      ]),
      tables: folder.data.tables().length,
      stubs: stubs.length,
      summary: checks.flatMap((check) => check?.summary ?? []),
    };
  } finally {
    await close();
  }
}

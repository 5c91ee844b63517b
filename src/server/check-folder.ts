import { messageOf } from '../base/errors/mock-error.js';
import { distinctProblems, type Problem } from '../base/errors/problem.js';
import { type MockOptions, resolveSettings } from '../base/settings/options.js';
import type { BodyFiles } from '../stubs/files/body-files.js';
import type { Stub } from '../stubs/stub.js';
import { openFolder } from './open-folder.js';

export interface FolderCheck {
  readonly problems: Problem[];
  readonly tables: number;
  readonly stubs: number;
  /** What capabilities have to say. */
  readonly summary: string[];
}

/** Only a warning, because a test may upload the file before it calls the stub. */
function missingBodyFile({ mapping, origin }: Stub, files: BodyFiles): Problem[] {
  const name = mapping.response.bodyFileName;
  try {
    if (name !== undefined && !name.includes('{{')) files.read(name);
    return [];
  } catch (error) {
    return [{ severity: 'warning', message: `${origin}: response.bodyFileName: ${messageOf(error)}` }];
  }
}

/** Loads a mock folder and prepares every query, with no port and no watcher. */
export async function checkFolder(options: MockOptions): Promise<FolderCheck> {
  const { folder, capabilities, problems, close } = await openFolder(resolveSettings(options));
  try {
    const { stubs } = folder.mappings;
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

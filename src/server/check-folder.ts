import type { BodyFiles } from '../folder/body-files.js';
import { messageOf } from '../problems/mock-error.js';
import type { Problem } from '../problems/problem.js';
import { resolveSettings } from '../settings/options.js';
import type { Stub } from '../stubs/stub.js';
import { openMock } from './open-mock.js';

export interface FolderCheck {
  readonly problems: Problem[];
  readonly tables: number;
  readonly stubs: number;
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
export async function checkFolder(rootDir: string): Promise<FolderCheck> {
  const mock = await openMock(resolveSettings({ rootDir }));
  try {
    const problems = [...mock.problems(), ...mock.folder.stubs.flatMap((stub) => missingBodyFile(stub, mock.files))];
    return { problems, tables: mock.data.tables().length, stubs: mock.stubs.size };
  } finally {
    await mock.close();
  }
}

import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { codeOf, MockError } from '../../base/errors/mock-error.js';

/** A reader sees the old content or the new, never a part. The temporary file is hidden, so nothing loads it. */
export async function writeAtomically(file: string, content: string | Buffer): Promise<void> {
  const temporary = path.join(path.dirname(file), `.${randomUUID()}.tmp`);
  await fs.mkdir(path.dirname(file), { recursive: true }).catch((error: unknown) => {
    if (codeOf(error) !== 'ENOTDIR') throw error;
    throw new MockError(`There is no folder to keep ${path.basename(file)} in. Name one with --root-dir.`, 409);
  });
  try {
    await fs.writeFile(temporary, content, { flush: true });
    await fs.rename(temporary, file);
  } catch (error) {
    await fs.rm(temporary, { force: true });
    throw error;
  }
}

import { MockError } from '../../base/errors/mock-error.js';
import type { Settings } from '../../base/settings/options.js';

/** Work that writes tables or the configuration. It runs one at a time, so that each sees what the last one wrote. */
export class FolderWrites {
  private last: Promise<unknown> = Promise.resolve();

  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }

  async idle(): Promise<void> {
    await this.last;
  }
}

export function demandFolder({ files }: Settings): void {
  if (files)
    throw new MockError(
      'This server serves data files where they lie. To write files, serve a mock folder instead.',
      409,
    );
}

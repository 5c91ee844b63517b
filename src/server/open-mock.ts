import { type DataOptions, openData } from '../data/open-data.js';
import type { Settings } from '../settings/options.js';
import { Mock } from './mock.js';

export type ProgressListener = DataOptions['onProgress'];

/** Loads the tables and the mappings. Their faults are in `problems()`, not thrown. */
export async function openMock(settings: Settings, onProgress?: ProgressListener): Promise<Mock> {
  const { rootDir, limits, log } = settings;
  const data = await openData({ rootDir, limits, log, onProgress });
  try {
    const mock = new Mock(settings, data);
    await mock.load();
    return mock;
  } catch (error) {
    await data.close();
    throw error;
  }
}

import path from 'node:path';
import { TERMINAL_LOG } from '../base/errors/logs.js';
import type { Log } from '../base/errors/problem.js';
import type { ConnectOptions } from '../server/library/types.js';
import type { KitOptions } from './options.js';

/** What the runner's main process tells its workers. It is plain data. */
export interface ServerAddress extends ConnectOptions {
  readonly url: string;
  /** It outlives the run, so the sandbox of a failed test can be looked at. */
  readonly stays: boolean;
}

export interface SharedServer {
  readonly address: ServerAddress;
  close(): Promise<void>;
}

/** A broken mapping or a failed `later` explains a failed test, so problems are printed. */
const PROBLEMS_ONLY: Log = { info: (): void => {}, problem: TERMINAL_LOG.problem };

export function addressInEnvironment(): ServerAddress | undefined {
  const url = process.env.CSVMOCK_URL;
  return url ? { url, stays: true } : undefined;
}

/** The one server of a run: that of `CSVMOCK_URL`, or else a new one in this process. */
export async function shareServer(options: KitOptions, configDir: string): Promise<SharedServer> {
  const { credentials = options.adminApiBasicAuth, rootDir = '.', ...others } = options;
  const access = { credentials, sandboxHeader: options.sandboxHeader };
  const elsewhere = addressInEnvironment();
  if (elsewhere) return { address: { ...elsewhere, ...access }, close: async (): Promise<void> => {} };

  const { startServer } = await import('../index.js');
  const log = options.verbose ? TERMINAL_LOG : PROBLEMS_ONLY;
  const { url, close } = await startServer({ log, ...others, rootDir: path.resolve(configDir, rootDir) });
  return { address: { url, stays: false, ...access }, close };
}

import { startMockServer } from './server/mock-server.js';
import type { ServerOptions } from './settings/options.js';

export type { ServerOptions };

/** A running mock folder. Servers share no state, so a process may run many. */
export interface MockServer {
  /** `http://localhost:49152`, with no slash at the end. */
  readonly url: string;
  readonly port: number;
  /** Set when `httpsPort` is. */
  readonly httpsUrl: string | undefined;
  /** Undoes writes, drops added stubs, restarts scenarios and clears the journal. */
  reset(): Promise<void>;
  /** Reads the files that changed, and resolves when they are in service. */
  reload(): Promise<void>;
  /** Ends open connections too, and leaves nothing running. */
  close(): Promise<void>;
}

/** Resolves once the folder is loaded and the port is open. */
export async function startServer(options: ServerOptions = {}): Promise<MockServer> {
  const { mock, url, port, httpsUrl, close } = await startMockServer(options);
  return { url, port, httpsUrl, reset: () => mock.reset(), reload: () => mock.reload(), close };
}

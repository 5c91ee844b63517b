import { startListening } from './server/listening.js';
import { type MockServer, serverHandle } from './server/server-handle.js';
import type { ServerOptions } from './settings/options.js';

export type { MockSandbox, Row, TableChanges, TokenOptions } from './server/sandbox-handle.js';
export type { MockServer, ServerOptions };

/** Resolves once the folder is loaded and the port is open. */
export async function startServer(options: ServerOptions = {}): Promise<MockServer> {
  return serverHandle(await startListening(options));
}

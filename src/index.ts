import { startListening } from './server/listening.js';
import { type MockServer, serverHandle } from './server/server-handle.js';
import type { ServicesOptions } from './services/run-services.js';
import { type MockServices, servicesHandle } from './services/services-handle.js';
import type { ServerOptions } from './settings/options.js';

export type { Channels, EventFields, Send } from './messages/send.js';
export type { MockSandbox, Row, TableChanges, TokenOptions } from './server/sandbox-handle.js';
export type { MockServer, MockServices, ServerOptions, ServicesOptions };

/** Resolves once the folder is loaded and the port is open. */
export async function startServer(options: ServerOptions = {}): Promise<MockServer> {
  return serverHandle(await startListening(options));
}

/** Serves each service of a `wiremock.yaml`, as `csvmock run` does. */
export async function startServices(options: ServicesOptions = {}): Promise<MockServices> {
  const { runServices } = await import('./services/run-services.js');
  return servicesHandle(await runServices(options));
}

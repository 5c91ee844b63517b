import type { ServerOptions } from './base/settings/options.js';
import { startListening } from './server/listening.js';
import { type MockServer, serverHandle } from './server/server-handle.js';
import type { ServicesOptions } from './server/services/run-services.js';
import { type MockServices, servicesHandle } from './server/services/services-handle.js';

export type { Channels, EventFields, Send } from './protocols/messages/send.js';
export type { MockSandbox, Row, TableChanges, TokenOptions } from './server/sandbox-handle.js';
export type { MockServer, MockServices, ServerOptions, ServicesOptions };

/** Resolves once the folder is loaded and the port is open. */
export async function startServer(options: ServerOptions = {}): Promise<MockServer> {
  return serverHandle(await startListening(options));
}

/** Serves each service of a `wiremock.yaml`, as `csvmock run` does. */
export async function startServices(options: ServicesOptions = {}): Promise<MockServices> {
  const { runServices } = await import('./server/services/run-services.js');
  return servicesHandle(await runServices(options));
}

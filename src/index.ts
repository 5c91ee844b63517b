import type { ServerOptions } from './base/settings/options.js';
import { SERVER_OPTIONS, warnOfUnknownOptions } from './server/library/known-options.js';
import { serverHandle, servicesHandle } from './server/library/server-handle.js';
import type { MockServer, MockServices } from './server/library/types.js';
import { startListening } from './server/listening.js';
import { OWN_OPTIONS, type ServicesOptions } from './server/services/options.js';

export { connect } from './server/library/connect.js';
export type * from './server/library/types.js';
export type { ServerOptions, ServicesOptions };

/** Resolves once the folder is loaded and the port is open. */
export async function startServer(options: ServerOptions = {}): Promise<MockServer> {
  warnOfUnknownOptions('startServer', options, SERVER_OPTIONS, options.log);
  return serverHandle(await startListening(options));
}

/** Serves each service of a `wiremock.yaml`, as `csvmock run` does. */
export async function startServices(options: ServicesOptions = {}): Promise<MockServices> {
  const shared = SERVER_OPTIONS.filter((name) => !OWN_OPTIONS.some((own) => own === name));
  warnOfUnknownOptions('startServices', options, [...shared, 'dir', 'services'], options.log);
  const { runServices } = await import('./server/services/run-services.js');
  return servicesHandle(await runServices(options));
}

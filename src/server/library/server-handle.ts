import type { RunningServer } from '../listening.js';
import type { RunningServices } from '../services/run-services.js';
import { clientOf } from './client.js';
import type { MockServer, MockServices } from './types.js';

export function serverHandle({ service, settings, url, port, httpsUrl, close }: RunningServer): MockServer {
  return { ...clientOf((call) => service.callAdmin(call, url), url, settings.sandboxHeader), port, httpsUrl, close };
}

export function servicesHandle({ services, close }: RunningServices): MockServices {
  return {
    services: Object.fromEntries(
      services.flatMap(({ definition, server }) => (server ? [[definition.key, serverHandle(server)]] : [])),
    ),
    failures: Object.fromEntries(
      services.flatMap(({ definition, error }) => (error === undefined ? [] : [[definition.key, error]])),
    ),
    close,
  };
}

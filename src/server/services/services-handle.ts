import { type MockServer, serverHandle } from '../server-handle.js';
import type { RunningServices } from './run-services.js';

/** The running services of a `wiremock.yaml`. */
export interface MockServices {
  /** By key. */
  readonly services: Readonly<Record<string, MockServer>>;
  /** By key, why each service that is not among `services` could not start. */
  readonly failures: Readonly<Record<string, string>>;
  close(): Promise<void>;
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

import { printableLog, TERMINAL_LOG } from '../../base/errors/logs.js';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { ServerOptions } from '../../base/settings/options.js';
import { type RunningServer, startListening } from '../listening.js';
import type { ProgressListener } from '../open-folder.js';
import type { ServicesOptions } from './options.js';
import type { ServiceDefinition } from './service-definition.js';
import type { ServiceList, ServiceSummary } from './service-list.js';
import { checkHasFolder, problemIn, serviceOptions } from './service-options.js';
import { readServicesFile } from './services-file.js';
import { type StandIn, standIn } from './stand-in.js';

export interface RunningService {
  readonly definition: ServiceDefinition;
  readonly options: ServerOptions;
  status: ServiceSummary['status'];
  server?: RunningServer;
  /** Why it has no server. */
  error?: string;
  standIn?: StandIn;
}

export interface RunningServices {
  readonly services: readonly Readonly<RunningService>[];
  /** Resolves when the last server has closed. */
  readonly closed: Promise<void>;
  close(): Promise<void>;
}

function summaryOf({ definition, status, server, error }: RunningService, current: boolean): ServiceSummary {
  const { key, name, type, description } = definition;
  return { key, name, type, description, current, status, url: server?.url, httpsUrl: server?.httpsUrl, error };
}

async function start(service: RunningService, list: () => ServiceList, onProgress?: ProgressListener): Promise<void> {
  try {
    checkHasFolder(service.definition);
    service.server = await startListening(service.options, onProgress, list);
    service.status = 'running';
    service.server.closed.then(() => Object.assign(service, { status: 'stopped' }));
  } catch (error) {
    service.status = 'failed';
    service.error = messageOf(error);
    // If the service failed for its port, the stand-in fails too, and that stops all services.
    service.standIn = await standIn(service.definition, service.options, service.error);
  }
}

/** When all fail for one cause, such as a broken file of users, the start fails with it. */
function totalFailure(services: readonly RunningService[]): MockError {
  const causes = new Set(services.map(({ error }) => error));
  const lines = services.map(({ definition, error }) => `[${definition.key}] ${error}`);
  return new MockError(causes.size === 1 && services.length > 1 ? [...causes].join() : lines.join('\n'));
}

/** Serves each service of `wiremock.yaml`. A fault of that file or a port stops all; a fault of a folder, only its own. */
export async function runServices(given: ServicesOptions, onProgress?: ProgressListener): Promise<RunningServices> {
  const { dir: _dir, services: _keys, ...shared } = given;
  const base = shared.log ?? (shared.verbose ? TERMINAL_LOG : undefined);
  const log = base && printableLog(base);
  const { services: definitions, warnings } = await readServicesFile(given);
  for (const message of warnings) log?.problem({ severity: 'warning', message });
  const services = definitions.map(
    (definition): RunningService => ({
      definition,
      options: serviceOptions(definition, { ...shared, log }),
      status: 'starting',
    }),
  );

  const close = async (): Promise<void> => {
    await Promise.all(services.map((service) => (service.server ?? service.standIn)?.close()));
  };
  const listFor = (asked: RunningService): ServiceList => ({
    profile: given.profile,
    services: services.map((service) => summaryOf(service, service === asked)),
  });
  const starts = await Promise.allSettled(services.map((one) => start(one, () => listFor(one), onProgress)));
  const lostPort = starts.find((outcome) => outcome.status === 'rejected');
  if (lostPort || services.every(({ server }) => !server)) {
    await close();
    throw lostPort?.reason ?? totalFailure(services);
  }
  for (const { definition, error } of services)
    if (error !== undefined)
      log?.problem(problemIn(definition.key, { severity: 'error', message: `Not started: ${error}` }));
  const closed = Promise.all(services.map(({ server }) => server?.closed))
    .then(close)
    .catch(() => undefined);
  return { services, closed, close };
}

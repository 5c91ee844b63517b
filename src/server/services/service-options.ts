import fs from 'node:fs';
import { errorAt, MockError, messageOf } from '../../base/errors/mock-error.js';
import type { Log, Problem } from '../../base/errors/problem.js';
import { keystoreCertificate } from '../../base/http/certificate.js';
import type { ServerOptions } from '../../base/settings/options.js';
import type { SharedOptions } from './options.js';
import type { ServiceDefinition } from './service-definition.js';

export function problemIn(key: string, problem: Problem): Problem {
  return { ...problem, message: `[${key}] ${problem.message}` };
}

function logOf(key: string, log: Log): Log {
  return { info: (message) => log.info(`[${key}] ${message}`), problem: (one) => log.problem(problemIn(key, one)) };
}

function certificateOptions({ keyStore }: ServiceDefinition, shared: SharedOptions): ServerOptions {
  if (!keyStore || (shared.httpsKey ?? shared.httpsKeystore) !== undefined) return {};
  const options = { httpsKeystore: keyStore.file, keystorePassword: keyStore.password ?? shared.keystorePassword };
  try {
    keystoreCertificate(keyStore.file, options);
    return options;
  } catch (error) {
    throw errorAt(keyStore.place, messageOf(error).replace(/^--https-keystore: /, ''));
  }
}

/** A contract that lies in the folder is used only when a mode asks for it, since it would answer what no stub takes. */
function contractOptions({ contract, validation }: ServiceDefinition, shared: SharedOptions): ServerOptions {
  const mode = shared.openapiValidation ?? validation;
  return { openapi: mode === undefined ? undefined : contract, openapiValidation: mode };
}

/** How one service is served. A flag wins over the file. Throws for what must stop the start. */
export function serviceOptions(service: ServiceDefinition, shared: SharedOptions): ServerOptions {
  const [port, httpsPort] = [false, true].map(
    (wanted) => service.ports.find(({ isHttps }) => isHttps === wanted)?.port,
  );
  if (shared.disableHttp && httpsPort === undefined)
    throw new MockError(`--disable-http leaves the service "${service.key}" with no port. Give it https.port.`);
  return {
    ...shared,
    ...certificateOptions(service, shared),
    ...contractOptions(service, shared),
    rootDir: service.rootDir,
    profile: service.profile,
    port,
    httpsPort,
    disableHttp: shared.disableHttp || port === undefined,
    recordingTarget: service.recordingTarget,
    // Services that share a Redis must not share their sandboxes.
    statePrefix: shared.state && `${shared.statePrefix ?? 'csvmock'}:${encodeURIComponent(service.key)}`,
    log: shared.log && logOf(service.key, shared.log),
  };
}

/** Throws for what fails only this service. */
export function checkHasFolder({ rootDir, rootDirPlace }: ServiceDefinition): void {
  if (!fs.existsSync(rootDir) || !fs.statSync(rootDir).isDirectory())
    throw new MockError(`${rootDirPlace}: there is no folder ${rootDir}.`);
}

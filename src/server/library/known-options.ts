import { suggestion } from '../../base/errors/nearest.js';
import type { Log } from '../../base/errors/problem.js';
import type { MockOptions, ServerOptions } from '../../base/settings/options.js';

// The compiler holds these to the types: a new option must be added here.
const MOCK = {
  queryTimeout: true,
  maxRows: true,
  maxBodySize: true,
  maxDepth: true,
  httpsTruststore: true,
  truststorePassword: true,
  rootDir: true,
  files: true,
  style: true,
  log: true,
  verbose: true,
  watch: true,
  watchPoll: true,
  globalResponseTemplating: true,
  disableResponseTemplating: true,
  requestJournal: true,
  maxRequestJournalEntries: true,
  maxRequestJournalBytes: true,
  loggedResponseBodySizeLimit: true,
  enableStubCors: true,
  disableGzip: true,
  proxyAll: true,
  recordMappings: true,
  matchHeaders: true,
  preserveHostHeader: true,
  proxyTimeout: true,
  proxyVia: true,
  permittedSystemKeys: true,
  trustAllProxyTargets: true,
  allowProxyTargets: true,
  denyProxyTargets: true,
  adminApiBasicAuth: true,
  adminApiAllowOrigin: true,
  adminApiRequireHttps: true,
  now: true,
  sandboxHeader: true,
  maxSandboxes: true,
  sandboxIdle: true,
  state: true,
  statePrefix: true,
  maxChannels: true,
  openapi: true,
  openapiValidation: true,
  profile: true,
  users: true,
  authenticators: true,
  cacheDir: true,
  cache: true,
  recordingTarget: true,
} satisfies Record<keyof MockOptions, true>;

const SERVER = {
  ...MOCK,
  httpsKey: true,
  httpsCert: true,
  httpsKeystore: true,
  keystorePassword: true,
  keyManagerPassword: true,
  httpsRequireClientCert: true,
  disableHttp2Tls: true,
  port: true,
  bindAddress: true,
  httpsPort: true,
  disableHttp: true,
} satisfies Record<keyof ServerOptions, true>;

export const MOCK_OPTIONS: readonly string[] = Object.keys(MOCK);
export const SERVER_OPTIONS: readonly string[] = Object.keys(SERVER);

/** Without a `log` the library is silent, so the warning is then Node's own. */
export function warnOfUnknownOptions(caller: string, options: object, known: readonly string[], log?: Log): void {
  for (const name of Object.keys(options).filter((given) => !known.includes(given))) {
    const message = `${caller}: unknown option "${name}".${suggestion(name, known)}`;
    if (log) log.problem({ severity: 'warning', message });
    else process.emitWarning(message, 'csvmock');
  }
}

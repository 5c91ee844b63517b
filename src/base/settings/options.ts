import fs from 'node:fs';
import path from 'node:path';
import { DEFAULT_LIMITS, type Limits } from '../errors/limits.js';
import { printableLog, TERMINAL_LOG } from '../errors/logs.js';
import { MockError } from '../errors/mock-error.js';
import { type Log, SILENT_LOG } from '../errors/problem.js';
import { parseInstant } from '../formats/dates/iso-input.js';

export const VALIDATION_MODES = ['none', 'soft', 'hard'] as const;
export const STYLES = ['plain', 'json-server'] as const;
export const DEFAULT_STATE_PREFIX = 'csvmock';
export const SANDBOX_HEADER = 'X-Mock-Sandbox';

export interface TruststoreOptions {
  /** PKCS#12 or PEM: whose client certificates and proxy targets to trust, and a key to show those targets. */
  readonly httpsTruststore?: string;
  readonly truststorePassword?: string;
}

export interface TlsOptions extends TruststoreOptions {
  /** PEM files. With no key store either, a self-signed certificate is made at the start. */
  readonly httpsKey?: string;
  readonly httpsCert?: string;
  /** A PKCS#12 file with the server's key and certificate. */
  readonly httpsKeystore?: string;
  readonly keystorePassword?: string;
  readonly keyManagerPassword?: string;
  readonly httpsRequireClientCert?: boolean;
  readonly disableHttp2Tls?: boolean;
}

/** How a mock folder is served. Each option is the command line's flag of the same name. */
export interface MockOptions extends Partial<Limits>, TruststoreOptions {
  /** The mock folder. The default is the working directory. */
  readonly rootDir?: string;
  /** Data files to serve where they lie, by REST, OData and GraphQL. Without `rootDir`, no folder is read or written. */
  readonly files?: readonly string[];
  /** Of the REST API of `files`. */
  readonly style?: (typeof STYLES)[number];
  /** Where to report reloads and problems. The default is nowhere, or the terminal with `verbose`. */
  readonly log?: Log;
  /** Also report each request and its queries to `log`. */
  readonly verbose?: boolean;
  /** Apply edits to the folder while running. The default is true. */
  readonly watch?: boolean;
  readonly watchPoll?: boolean;
  readonly globalResponseTemplating?: boolean;
  readonly disableResponseTemplating?: boolean;
  /** The default is true. */
  readonly requestJournal?: boolean;
  readonly maxRequestJournalEntries?: number;
  readonly maxRequestJournalBytes?: number;
  readonly loggedResponseBodySizeLimit?: number;
  readonly enableStubCors?: boolean;
  readonly disableGzip?: boolean;
  readonly proxyAll?: string;
  readonly recordMappings?: boolean;
  readonly matchHeaders?: readonly string[];
  readonly preserveHostHeader?: boolean;
  readonly proxyTimeout?: number;
  readonly proxyVia?: string;
  readonly permittedSystemKeys?: readonly string[];
  readonly trustAllProxyTargets?: boolean;
  readonly allowProxyTargets?: readonly string[];
  readonly denyProxyTargets?: readonly string[];
  /** `user:password` */
  readonly adminApiBasicAuth?: string;
  readonly adminApiAllowOrigin?: readonly string[];
  readonly adminApiRequireHttps?: boolean;
  /** The instant at which each sandbox's clock starts. The default is the real time. */
  readonly now?: string | Date;
  readonly sandboxHeader?: string;
  readonly maxSandboxes?: number;
  /** In seconds. */
  readonly sandboxIdle?: number;
  /** A Redis URL. Replicas that share it act as one server. */
  readonly state?: string;
  readonly statePrefix?: string;
  readonly maxChannels?: number;
  readonly openapi?: string;
  readonly openapiValidation?: (typeof VALIDATION_MODES)[number];
  readonly profile?: string;
  readonly users?: string;
  readonly authenticators?: string;
  readonly cacheDir?: string;
  /** The default is true. */
  readonly cache?: boolean;
  /** The target of a recording that names none. It has no flag: `originals.default` of a service sets it. */
  readonly recordingTarget?: string;
}

export interface ServerOptions extends MockOptions, TlsOptions {
  /** The default, 0, takes a free port. */
  readonly port?: number;
  /** The default is `localhost`: 127.0.0.1 and ::1. */
  readonly bindAddress?: string;
  readonly httpsPort?: number;
  readonly disableHttp?: boolean;
}

export const DEFAULTS = {
  ...DEFAULT_LIMITS,
  maxRequestJournalEntries: 10_000,
  maxRequestJournalBytes: 64 * 1024 * 1024,
  loggedResponseBodySizeLimit: 1024 * 1024,
  proxyTimeout: 300_000,
  maxSandboxes: 1000,
  sandboxIdle: 3600,
  maxChannels: 10_000,
};

export type Settings = MockOptions &
  typeof DEFAULTS & {
    readonly rootDir: string;
    readonly log: Log;
    readonly limits: Limits;
    readonly sandboxHeader: string;
    /** `now`, in milliseconds since 1970. */
    readonly startTime: number | undefined;
  };

function dataFile(name: string): string {
  const stats = fs.statSync(name, { throwIfNoEntry: false });
  if (!stats) throw new MockError(`There is no file or command "${name}". See csvmock --help.`);
  if (stats.isDirectory())
    throw new MockError(`${name} is a folder. Serve it with --root-dir, or name its data files.`);
  return path.resolve(name);
}

/** Fills in the defaults, and refuses what cannot work. */
export function resolveSettings(options: MockOptions): Settings {
  const given: MockOptions = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const merged = { ...DEFAULTS, ...given };
  for (const key of Object.keys(DEFAULTS) as (keyof typeof DEFAULTS)[]) {
    if (Number.isSafeInteger(merged[key]) && merged[key] >= 0) continue;
    throw new MockError(`${key} must be a whole number, but is ${merged[key]}.`);
  }
  const files = options.files?.length ? options.files.map(dataFile) : undefined;
  if (options.style !== undefined && !files)
    throw new MockError('--style goes with data files. In a folder, set "style" in the configuration.');
  // Below a file there is nothing to read, and nothing can be written.
  const rootDir = path.resolve(options.rootDir ?? files?.[0] ?? '.');
  if (rootDir !== files?.[0] && (!fs.existsSync(rootDir) || !fs.statSync(rootDir).isDirectory())) {
    throw new MockError(`There is no folder ${rootDir}. Name the mock folder with --root-dir.`);
  }
  if (options.adminApiBasicAuth?.includes(':') === false)
    throw new MockError('--admin-api-basic-auth must be user:password.');
  if (merged.sandboxIdle === 0) throw new MockError('--sandbox-idle must be at least 1 second.');
  const { sandboxHeader = SANDBOX_HEADER, now } = given;
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(sandboxHeader))
    throw new MockError(`--sandbox-header: "${sandboxHeader}" is not the name of a header.`);
  const { queryTimeout, maxRows, maxBodySize, maxDepth } = merged;
  const limits = { queryTimeout, maxRows, maxBodySize, maxDepth };
  return {
    ...(files && { enableStubCors: true }),
    ...merged,
    files,
    rootDir,
    limits,
    sandboxHeader,
    startTime: now === undefined ? undefined : parseInstant('--now', now instanceof Date ? now.toJSON() : now),
    log: printableLog(options.log ?? (options.verbose ? TERMINAL_LOG : SILENT_LOG)),
  };
}

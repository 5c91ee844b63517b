import { SANDBOX_PATH } from '../../sandbox/naming.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import type { Clients } from './directory/clients.js';
import type { Users } from './directory/users.js';
import type { Parameters } from './parameters.js';
import type { SignInSettings } from './settings.js';
import type { Signer } from './tokens/signer.js';

/** What one version of the configuration and the tables' columns makes. A reload replaces it whole. */
export interface Provider {
  readonly settings: SignInSettings;
  readonly users: Users;
  readonly clients: Clients;
  readonly signer: Signer;
}

/** The provider as one caller sees it. */
export interface Realm extends Provider {
  readonly sandbox: Sandbox;
  readonly issuer: string;
  /** What the routes' paths follow, for this caller. */
  readonly base: string;
}

/** One request to one of the provider's routes. */
export interface Call extends Realm {
  readonly request: MockRequest;
  readonly parameters: Parameters;
}

/** `baseUrl` is the caller's address for the server, with any prefix. */
export function realmOf(provider: Provider, sandbox: Sandbox, baseUrl: string): Realm {
  const { issuer: fixed, path } = provider.settings;
  const base = baseUrl + path;
  if (fixed === undefined) return { ...provider, sandbox, issuer: base, base };
  const prefix = baseUrl.includes(SANDBOX_PATH) ? baseUrl.slice(baseUrl.lastIndexOf(SANDBOX_PATH)) : '';
  const trimmed = fixed.replace(/\/$/, '');
  const root = trimmed.endsWith(path) ? trimmed.slice(0, trimmed.length - path.length) : trimmed;
  const issuer = root + prefix + fixed.slice(root.length);
  // Behind a proxy that ends TLS, only the issuer knows the scheme. Any other caller needs an address that it can reach.
  const isSameHost = issuer.split('/')[2] === baseUrl.split('/')[2];
  return { ...provider, sandbox, issuer, base: isSameHost ? root + prefix + path : base };
}

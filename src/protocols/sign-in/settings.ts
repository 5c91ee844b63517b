import { type JsonObject, plainJson } from '../../base/formats/json/json.js';

/** `signIn` in the configuration, once the schema has passed it. */
export interface SignInSettings {
  readonly users: string;
  readonly clients?: string;
  /** Empty, or with a slash in front and none at the end. */
  readonly path: string;
  readonly issuer?: string;
  readonly tokenSeconds: number;
  readonly refreshIdleSeconds?: number;
  readonly refreshTotalSeconds?: number;
  readonly interval: number;
  readonly pendingStatus: number;
  readonly privateKey?: string;
}

export function signInSettings(written: JsonObject): SignInSettings {
  const given = plainJson(written) as unknown as Partial<SignInSettings> & Pick<SignInSettings, 'users'>;
  const segments = (given.path ?? '').split('/').filter((segment) => segment !== '');
  const path = segments.map((segment) => `/${segment}`).join('');
  return { tokenSeconds: 300, interval: 5, pendingStatus: 400, ...given, path };
}

import { errorAt, MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { isJsonObject, type JsonValue, plainJson } from '../../../base/formats/json/json.js';
import { type PasswordHash, parsePasswordHash } from './passwords.js';
import { ROLES, type Role } from './roles.js';

export interface User {
  readonly username: string;
  readonly password: PasswordHash;
  readonly role: Role;
}

/** What wiremock-gui's `users.json` says. */
export interface Users {
  readonly byName: ReadonlyMap<string, User>;
  readonly tokenExpiryMinutes: number;
  /** Signs tokens, so that they outlast a restart. */
  readonly secret: string | undefined;
  readonly warnings: readonly string[];
}

const KEYS = ['users', 'tokenExpiryMinutes', 'secret'];
const DEFAULT_EXPIRY_MINUTES = 480;

function userOf(json: JsonValue, place: string): User {
  if (!isJsonObject(json)) throw new MockError(`${place}: must be an object with "username", "password" and "role".`);
  const { username, password: written, role: named } = json;
  if (typeof username !== 'string' || username === '') throw new MockError(`${place}.username: must be a name.`);
  const password = typeof written === 'string' ? parsePasswordHash(written) : undefined;
  if (!password)
    throw new MockError(`${place}.password: must be pbkdf2:ITERATIONS:SALT:HASH, as "csvmock hash-password" prints.`);
  if (typeof named !== 'string') throw new MockError(`${place}.role: must be one of ${ROLES.join(', ')}.`);
  const role = ROLES.find((one) => one === named.toLowerCase());
  if (!role) throw new MockError(`${place}.role: unknown role "${named}".${suggestion(named, ROLES)}`);
  return { username, password, role };
}

function usersIn(json: JsonValue): Users {
  if (!isJsonObject(json) || !Array.isArray(json.users)) throw new MockError('it must hold {"users": […]}.');
  const tokenExpiryMinutes = plainJson(json.tokenExpiryMinutes ?? DEFAULT_EXPIRY_MINUTES);
  if (typeof tokenExpiryMinutes !== 'number' || tokenExpiryMinutes <= 0)
    throw new MockError('tokenExpiryMinutes: must be a number above 0.');
  const secret = json.secret ?? undefined;
  if (secret !== undefined && (typeof secret !== 'string' || secret === ''))
    throw new MockError('secret: must be long random text, or be left out.');
  const byName = new Map<string, User>();
  for (const [position, item] of json.users.entries()) {
    const user = userOf(item, `users.${position}`);
    if (byName.has(user.username)) throw new MockError(`users.${position}: "${user.username}" is there twice.`);
    byName.set(user.username, user);
  }
  const unknown = Object.keys(json).filter((key) => !KEYS.includes(key));
  const warnings = unknown.map((key) => `unknown key "${key}".${suggestion(key, KEYS)}`);
  if (byName.size === 0) warnings.push('it has no users, so nobody can use the admin API.');
  return { byName, tokenExpiryMinutes, secret, warnings };
}

/** No error repeats a password, which may have been written in the clear. */
export function readUsers(json: JsonValue, shownAs: string): Users {
  try {
    const users = usersIn(json);
    return { ...users, warnings: users.warnings.map((warning) => `${shownAs}: ${warning}`) };
  } catch (error) {
    throw errorAt(shownAs, error);
  }
}

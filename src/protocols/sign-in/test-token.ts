import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { ExactNumber, isJsonObject, type JsonObject } from '../../base/formats/json/json.js';
import { wordsOf } from './parameters.js';
import type { Realm } from './provider.js';
import { issueAccess, NO_CLIENT, type TokenAnswer } from './tokens/issue.js';

const KEYS = ['user', 'scope', 'claims', 'expiresIn'];
const MOST_SECONDS = 1e10;

function refuse(message: string): never {
  throw new MockError(message, 400);
}

/** An access token with no flow. `user` is a username, an email or a `sub`. */
export async function testToken(realm: Realm, wish: JsonObject): Promise<TokenAnswer> {
  const unknown = Object.keys(wish).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) refuse(`unknown key "${unknown}".${suggestion(unknown, KEYS)}`);
  const [name, scope, claims, given] = [
    wish.user ?? '',
    [wish.scope ?? []].flat(),
    wish.claims ?? undefined,
    wish.expiresIn ?? undefined,
  ];
  if (name === '' || typeof name === 'boolean' || Array.isArray(name) || isJsonObject(name))
    refuse('user: must be a username, an email or an id.');
  if (!scope.every((words) => typeof words === 'string'))
    refuse('scope: must be text, such as "orders:read orders:write".');
  if (claims !== undefined && !isJsonObject(claims)) refuse('claims: must be an object.');
  const seconds = given instanceof ExactNumber ? Number(given) : given;
  if (
    seconds !== undefined &&
    !(typeof seconds === 'number' && Number.isInteger(seconds) && Math.abs(seconds) <= MOST_SECONDS)
  ) {
    refuse('expiresIn: must be a whole number of seconds.');
  }
  const { users, sandbox, settings } = realm;
  const user = (await users.named(sandbox, String(name))) ?? (await users.withSub(sandbox, String(name)));
  if (!user) throw new MockError(`user: there is no user "${String(name).slice(0, 100)}" in ${settings.users}.`, 404);
  return issueAccess(realm, {
    client: NO_CLIENT,
    scope: wordsOf(scope.join(' ')),
    audience: [],
    subject: user.claims,
    claims,
    seconds,
  });
}

import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import type { DataService } from '../../../data/data-service.js';

/** Throws if an action may not be taken for a request. `claims` is called only if the action asks for a token. */
export type TokenCheck = (claims: () => JsonObject | undefined) => void;

const READS_CLAIM = /\$[{[]\s*request\.token\./;

const scopesIn = (scope: JsonValue | undefined): string[] => [scope ?? []].flat().join(' ').match(/\S+/g) ?? [];

/** A channel cannot answer 401 once it is open, so an action that asks for a token fails in its place. */
export function tokenCheck(parameters: JsonObject, isQuery: boolean, data: DataService): TokenCheck {
  const readsClaim = isQuery && READS_CLAIM.test(stringifyJson(parameters));
  return (claims): void => {
    const { token = isQuery && data.configuration.token } = parameters;
    if (!isJsonObject(token) && !readsClaim) return;
    if (!isJsonObject(data.configuration.signIn)) {
      // With no sign-in, any other shape is a template's own parameter.
      const isOurs = readsClaim || Object.keys(token ?? {}).every((key) => key === 'scope');
      if (isOurs) throw new MockError('it asks for a token, which needs "signIn" in the configuration.');
      return;
    }
    const given = claims();
    if (!given) throw new MockError('the request needs the header Authorization: Bearer, with an access token.', 401);
    const held = scopesIn(given.scope);
    const lacking = scopesIn(isJsonObject(token) ? token.scope : undefined).filter((scope) => !held.includes(scope));
    if (lacking.length > 0) throw new MockError(`the token lacks the scope ${lacking.join(' ')}.`, 403);
  };
}

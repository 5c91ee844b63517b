import { suggestion } from '../../base/errors/nearest.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import type { Folder } from '../../stubs/files/folder.js';
import { TEMPLATE_TRANSFORMER } from '../../stubs/mapping.js';
import type { Stub } from '../../stubs/stub.js';
import { wordsOf } from './parameters.js';
import { declaresToken } from './token-key.js';

/** What a stub asks of a request's token: the scopes that it must have; or the fault in how the stub says so. */
export type Demand = { readonly scope: readonly string[]; readonly fault?: undefined } | { readonly fault: string };

const READS_CLAIM = /\{\{[^}]*\b(?:request|originalRequest)\.token\./;
const TESTS_TOKEN = /\{\{[^}]*\b(?:if|unless|with) +request\.token(?![.\w])/;

function declared(token: JsonObject, origin: string): Demand {
  const unknown = Object.keys(token).find((key) => key !== 'scope');
  if (unknown !== undefined)
    return { fault: `${origin}: token: unknown key "${unknown}".${suggestion(unknown, ['scope'])}` };
  const scope = [token.scope ?? []].flat();
  if (scope.every((words) => typeof words === 'string')) return { scope: wordsOf(scope.join(' ')) };
  return { fault: `${origin}: token.scope: must be text, such as "orders:read orders:write".` };
}

/** A template that asks `{{#if request.token}}` has an answer for a caller with none. */
function templateNeedsToken({ mapping }: Stub, folder: Folder, isGlobal: boolean): boolean {
  const { transformers, bodyFileName } = mapping.response;
  const isTemplate = isGlobal || transformers?.includes(TEMPLATE_TRANSFORMER);
  const templates = isTemplate
    ? stringifyJson(mapping) + (bodyFileName ? (folder.files.find(bodyFileName) ?? '') : '')
    : '';
  return READS_CLAIM.test(templates) && !TESTS_TOKEN.test(templates);
}

/** Undefined for a stub that anyone may call. `templatesEverywhere` is `--global-response-templating`. */
export function demandOf(stub: Stub, folder: Folder, templatesEverywhere: boolean): Demand | undefined {
  const { configuration } = folder.data;
  if (!isJsonObject(configuration.signIn)) {
    return declaresToken(stub) || (stub.csv && isJsonObject(configuration.token))
      ? { fault: `${stub.origin}: it asks for a token, which needs "signIn" in the configuration.` }
      : undefined;
  }
  const { token = stub.csv && configuration.token } = stub.mapping.response.transformerParameters ?? {};
  if (isJsonObject(token)) return declared(token, stub.origin);
  const readsClaim = stub.csv?.inputs().some((input) => input.startsWith('request.token.'));
  return token === true || readsClaim || templateNeedsToken(stub, folder, templatesEverywhere)
    ? { scope: [] }
    : undefined;
}

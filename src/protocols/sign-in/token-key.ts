import { isJsonObject } from '../../base/formats/json/json.js';
import type { Stub } from '../../stubs/stub.js';

/**
 * Whether a stub in a folder with no `signIn` was written for one. A `token` of any other shape is a template's own
 * parameter.
 */
export function declaresToken({ mapping, csv }: Stub): boolean {
  const parameters = mapping.response.transformerParameters;
  const token = parameters?.token;
  if (isJsonObject(token) && Object.keys(token).every((key) => key === 'scope')) return true;
  return csv !== undefined && /\$[{[]\s*request\.token\./.test(JSON.stringify(parameters ?? {}));
}

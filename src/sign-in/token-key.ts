import { isJsonObject } from '../formats/json/json.js';
import type { Stub } from '../stubs/stub.js';

/** In a folder with no `signIn`, a `token` of any other shape is a template's own parameter. */
export function declaresToken({ mapping }: Stub): boolean {
  const token = mapping.response.transformerParameters?.token;
  return isJsonObject(token) && Object.keys(token).every((key) => key === 'scope');
}

import { hostname } from 'node:os';
import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import { type HelperTable, SoftError, textOption } from './call.js';

/** What WireMock lets a template read unless told otherwise. */
const DEFAULT_KEYS = ['wiremock.*'];

const compiled = new WeakMap<readonly string[], readonly RegExp[]>();

/** Each of `--permitted-system-keys` must match a whole key, in any letter case. */
export function systemKeyPatterns(keys: readonly string[]): readonly RegExp[] {
  const patterns = compiled.get(keys) ?? keys.map((key) => compileJavaRegex(`(?i)${key}`, { whole: true }));
  compiled.set(keys, patterns);
  return patterns;
}

export const SYSTEM_HELPERS: HelperTable = {
  hostname: () => hostname(),
  systemValue: (call) => {
    const key = textOption(call, 'key') ?? '';
    const { permittedSystemKeys = DEFAULT_KEYS } = call.scope.rendering.settings;
    if (!systemKeyPatterns(permittedSystemKeys).some((pattern) => pattern.test(key)))
      throw new SoftError(
        `"${key}" is not permitted: a key must match --permitted-system-keys (${permittedSystemKeys}).`,
      );
    // There is no JVM, so no property is ever set.
    const isSet = textOption(call, 'type') !== 'PROPERTY' && Object.hasOwn(process.env, key);
    return isSet ? process.env[key] : call.options.get('default');
  },
};

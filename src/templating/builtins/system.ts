import { hostname } from 'node:os';
import { type HelperTable, SoftError, textOption } from './call.js';

/** What WireMock lets a template read unless told otherwise. */
const PERMITTED_KEY = /^wiremock/i;

export const SYSTEM_HELPERS: HelperTable = {
  hostname: () => hostname(),
  systemValue: (call) => {
    const key = textOption(call, 'key') ?? '';
    if (!PERMITTED_KEY.test(key)) throw new SoftError(`"${key}" is not permitted: a key must start with "wiremock".`);
    // There is no JVM, so no property is ever set.
    const value = textOption(call, 'type') === 'PROPERTY' ? undefined : process.env[key];
    return value ?? call.options.get('default');
  },
};

import { isJsonObject, type JsonObject, type JsonValue, ownValue } from '../../../base/formats/json/json.js';

/** A place in a contract. Real contracts are seldom valid, so it may hold anything, or nothing. */
export type Loose = JsonValue | undefined;

export const objectIn = (value: Loose): JsonObject => (isJsonObject(value) ? value : {});

export const listIn = (value: Loose): JsonValue[] => (Array.isArray(value) ? value : []);

export const textIn = (value: Loose): string | undefined => (typeof value === 'string' ? value : undefined);

/** Also reads `"5"`, which generated contracts often hold. */
export function numberIn(value: Loose): number | undefined {
  if (value === null || typeof value === 'boolean' || value === '' || Array.isArray(value) || isJsonObject(value)) {
    return undefined;
  }
  return Number.isFinite(Number(value)) ? Number(value) : undefined;
}

/** A map's entries, without its `x-` extensions. */
export function entriesIn(value: Loose): [string, JsonValue][] {
  return Object.entries(objectIn(value)).filter(([key]) => !key.startsWith('x-'));
}

export const pointerStep = (key: string): string => `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`;

export function atPointer(root: Loose, pointer: string): Loose {
  let value = root;
  for (const step of pointer.split('/').slice(1)) {
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    value = Array.isArray(value) ? value[Number(key)] : ownValue(objectIn(value), key);
  }
  return value;
}

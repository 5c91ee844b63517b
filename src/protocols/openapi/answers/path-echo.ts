import { isJsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import type { Loose } from '../reading/loose-json.js';
import type { Schemas } from '../schemas/schemas.js';
import { jsonOrText } from '../validation/typed-text.js';

type Place = readonly (string | number)[];

/** Where a made value has a property with the name of each path parameter. */
export type Echoes = ReadonlyMap<string, readonly Place[]>;

export function findEchoes(value: JsonValue, names: readonly string[]): Echoes {
  const echoes = new Map<string, Place[]>();
  const visit = (one: JsonValue, place: Place): void => {
    if (Array.isArray(one)) for (const [at, item] of one.entries()) visit(item, [...place, at]);
    if (!isJsonObject(one)) return;
    for (const [key, item] of Object.entries(one)) {
      if (isJsonObject(item) || Array.isArray(item)) visit(item, [...place, key]);
      else if (names.includes(key)) echoes.set(key, [...(echoes.get(key) ?? []), [...place, key]]);
    }
  };
  visit(value, []);
  // Anything may have an `id` or a `name`: that of a pet's category is not the pet's.
  for (const name of ['id', 'name']) {
    const places = echoes.get(name);
    const least = Math.min(...(places ?? []).map(({ length }) => length));
    if (places)
      echoes.set(
        name,
        places.filter(({ length }) => length === least),
      );
  }
  return echoes;
}

function changed(value: JsonValue, [step, ...rest]: Place, change: (old: JsonValue) => JsonValue): JsonValue {
  if (step === undefined) return change(value);
  if (Array.isArray(value)) return value.map((item, at) => (at === step ? changed(item, rest, change) : item));
  return isJsonObject(value) ? { ...value, [step]: changed(value[step] ?? null, rest, change) } : value;
}

/** The value with the path's values in it, wherever it stays valid with them. */
export function withEchoes(
  schemas: Schemas,
  schema: Loose,
  made: JsonValue,
  echoes: Echoes,
  values: ReadonlyMap<string, string>,
): JsonValue {
  const echoed = (value: JsonValue, name: string, place: Place): JsonValue => {
    const text = values.get(name) ?? '';
    return changed(value, place, (old) => (typeof old === 'string' ? text : jsonOrText(text)));
  };
  const all = [...echoes].flatMap(([name, places]) => places.map((place) => ({ name, place })));
  const whole = all.reduce((value, { name, place }) => echoed(value, name, place), made);
  const count = (value: JsonValue): number => schemas.faults(schema, value, 'response')?.length ?? 0;
  if (count(whole) === 0) return whole;
  return all.reduce((value, { name, place }) => {
    const next = echoed(value, name, place);
    return count(next) <= count(value) ? next : value;
  }, made);
}

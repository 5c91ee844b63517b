import { isJsonObject, type JsonObject, type JsonValue, plainJson } from '../../../base/formats/json/json.js';
import { type Loose, objectIn } from '../reading/loose-json.js';
import { keyword } from '../schemas/merge.js';
import type { Schemas } from '../schemas/schemas.js';
import { sampleOf } from './sampler.js';

/** A value as XML, with the names, attributes and wrappers that its schema's `xml` keywords ask for. */
export function xmlText(schemas: Schemas, schema: Loose, value: JsonValue): string {
  const pinned = (one: Loose, item: JsonValue, isNamed: boolean): JsonObject => {
    const merged = schemas.merge(one);
    const [name = 'root'] = merged.names.values();
    const xml = { ...(isNamed ? {} : { name }), ...objectIn(keyword(merged, 'xml')) };
    if (Array.isArray(item)) {
      const hasNamedItems = isNamed || schemas.merge(merged.items).names.size === 0;
      const items = item.map((inner) => pinned(merged.items, inner, hasNamedItems));
      return { type: 'array', xml: isNamed ? xml : { ...xml, wrapped: true }, items };
    }
    if (!isJsonObject(item)) return { xml, example: plainJson(item) ?? '' };
    const properties = Object.entries(item).map(([key, inner]) => [
      key,
      pinned(merged.properties.get(key), inner, true),
    ]);
    return { type: 'object', xml, properties: Object.fromEntries(properties) };
  };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${sampleOf(pinned(schema, value, false), 'xml')}`;
}

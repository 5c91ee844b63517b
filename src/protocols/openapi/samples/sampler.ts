import { createRequire } from 'node:module';
import type { JsonObject } from '../../../base/formats/json/json.js';

type Sample = (schema: JsonObject, options: object) => unknown;

const load = createRequire(import.meta.url);

/**
 * openapi-sampler's value for a schema with no `$ref` and no choice. It is given no other kind: it takes the first
 * branch and any example unchecked, and ends a circle with an object that lacks what is required.
 */
export function sampleOf(schema: JsonObject, format: 'json' | 'xml' = 'json'): unknown {
  const { sample } = load('openapi-sampler') as { sample: Sample };
  return sample(schema, { quiet: true, format, maxSampleDepth: 100 });
}

import { MockError } from '../errors/mock-error.js';
import type { JsonValue } from './json/json.js';
import { parseJsonAs, parseLenientJson } from './json/parse-json.js';
import { parseXml, type XmlDocument } from './xml/xml.js';

/** Gives undefined for text of another format, and throws over `maxDepth`. The result is shared: never change it. */
export type DocumentReader<T> = (text: string, maxDepth: number) => T | undefined;

/** Many stubs look at one body in one turn of the event loop, so results are kept for just that long. */
function remembering<T>(read: DocumentReader<T>): DocumentReader<T> {
  const results = new Map<string, { readonly maxDepth: number; readonly value: T | undefined }>();
  return (text, maxDepth): T | undefined => {
    const known = results.get(text);
    if (known?.maxDepth === maxDepth) return known.value;
    const value = read(text, maxDepth);
    if (results.size === 0) queueMicrotask(() => results.clear());
    results.set(text, { maxDepth, value });
    return value;
  };
}

function isOverDepth(error: unknown): boolean {
  return error instanceof MockError && error.message.endsWith('Raise --max-depth to allow it.');
}

function attempt<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (isOverDepth(error)) throw error;
    return undefined;
  }
}

/** JSON as WireMock reads it to compare or validate: comments and single quotes are allowed. */
export const readJson: DocumentReader<JsonValue> = remembering((text, maxDepth) =>
  attempt(() => parseJsonAs('commented', text, maxDepth)),
);

/** JSON as WireMock reads it for JSONPath: bare keys and trailing commas are allowed too, and bare text is text. */
export const readLooseJson: DocumentReader<JsonValue> = remembering((text, maxDepth) => {
  const value = readJson(text, maxDepth);
  if (value !== undefined || /^\s*</.test(text)) return value;
  if (!/^\s*[[{]/.test(text)) return text;
  return attempt(() => parseLenientJson(text, maxDepth));
});

export const readXml: DocumentReader<XmlDocument> = remembering((text, maxDepth) =>
  /^\s*</.test(text) ? attempt(() => parseXml(text, maxDepth)) : undefined,
);

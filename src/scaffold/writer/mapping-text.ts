import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';

const WIDTH = 120;
const SQL_KEYS = new Set(['query', 'conditionQuery']);

type Member = readonly [lead: string, value: JsonValue];

function membersOf(value: JsonValue[] | JsonObject): Member[] {
  return Array.isArray(value)
    ? value.map((item) => ['', item])
    : Object.entries(value).map(([key, item]) => [`${JSON.stringify(key)}: `, item]);
}

const inLine = (members: readonly Member[]): string => members.map(([lead, item]) => lead + oneLine(item)).join(', ');

function oneLine(value: JsonValue): string {
  if (Array.isArray(value)) return `[${inLine(membersOf(value))}]`;
  if (!isJsonObject(value)) return stringifyJson(value);
  return Object.keys(value).length === 0 ? '{}' : `{ ${inLine(membersOf(value))} }`;
}

/** `start` is what stands before the value on its line, and `margin` that line's indentation. */
function laidOut(value: JsonValue, start: string, margin: string): string {
  const line = start + oneLine(value);
  if (line.length < WIDTH || !(Array.isArray(value) || isJsonObject(value))) return line;
  const members = membersOf(value);
  // The keys that say what a stub does get the lines, and what leads up to them shares one.
  const [lead = '', last = null] = members.at(-1) ?? [];
  if (lead === '"transformerParameters": ' || lead === '"query": ') {
    const before = members.length > 1 ? `${inLine(members.slice(0, -1))}, ` : '';
    const opening = `${start}{ ${before}${lead}`;
    if (opening.length < WIDTH && typeof last === 'object') return `${laidOut(last, opening, margin)} }`;
  }
  const inner = `${margin}  `;
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const lines = members.map(([key, item]) => laidOut(item, inner + key, inner));
  return `${start}${open}\n${lines.join(',\n')}\n${margin}${close}`;
}

/** JSON for people to read: what fits on a line stays on one. */
export function readableJson(value: JsonValue): string {
  return `${laidOut(value, '', '')}\n`;
}

/** JSON has no text of several lines, so its SQL is an array. YAML has. */
function withSqlBlocks(value: JsonValue, key = ''): JsonValue {
  if (Array.isArray(value)) return SQL_KEYS.has(key) ? value.join('\n') : value.map((item) => withSqlBlocks(item));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, withSqlBlocks(item, name)]));
}

/** The text of a mapping file. */
export async function mappingText(mappings: JsonObject[], isYaml: boolean): Promise<string> {
  if (!isYaml) return readableJson({ mappings });
  const { stringifyYaml } = await import('../../base/formats/yaml/write-yaml.js');
  return stringifyYaml(withSqlBlocks({ mappings }));
}

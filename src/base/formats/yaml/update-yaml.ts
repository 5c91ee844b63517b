import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { MockError } from '../../errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, ownValue, stringifyJson } from '../json/json.js';
import { type ParsedYaml, parseYaml } from './parse-yaml.js';
import { documentText, yamlNode, yamlPair } from './write-yaml.js';
import { isMergeKey } from './yaml-values.js';

const nameOf = (key: unknown): string => String(isScalar(key) ? key.value : key);

/** Equal for values that differ only in the order of their keys. */
function fingerprint(value: JsonValue | undefined): string {
  if (Array.isArray(value)) return `[${value.map(fingerprint)}]`;
  if (!isJsonObject(value)) return stringifyJson(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${fingerprint(item)}`).sort()}}`;
}

function inPlaceOf(old: unknown, value: JsonValue): Node {
  const node = yamlNode(value);
  if (!isNode(old)) return node;
  const { comment, commentBefore, spaceBefore } = old;
  return Object.assign(node, { comment, commentBefore, spaceBefore });
}

function update(node: unknown, before: JsonValue | undefined, after: JsonValue): unknown {
  if (before !== undefined && fingerprint(before) === fingerprint(after)) return node;
  if (isMap(node) && isJsonObject(before) && isJsonObject(after)) return updateMap(node, before, after);
  if (isSeq(node) && Array.isArray(before) && Array.isArray(after)) return updateList(node, before, after);
  return inPlaceOf(node, after);
}

function updateMap(map: YAMLMap, before: JsonObject, after: JsonObject): YAMLMap {
  const own = new Set(map.items.map(({ key }) => nameOf(key)));
  // A merge can be overridden, but none of its keys can be taken away.
  const keepsMerge = Object.keys(before).every((name) => ownValue(after, name) !== undefined);
  map.items = map.items.filter((pair) => {
    if (isMergeKey(pair.key)) return keepsMerge;
    const value = ownValue(after, nameOf(pair.key));
    if (value !== undefined) pair.value = update(pair.value, ownValue(before, nameOf(pair.key)), value);
    return value !== undefined;
  });
  for (const [name, value] of Object.entries(after)) {
    const merged = keepsMerge ? ownValue(before, name) : undefined;
    if (own.has(name) || value === undefined) continue;
    if (merged === undefined || fingerprint(merged) !== fingerprint(value)) map.items.push(yamlPair(name, value));
  }
  return map;
}

/** Equal items keep their nodes. The changed ones take those that are left, in order. */
function updateList(list: YAMLSeq, before: JsonValue[], after: JsonValue[]): YAMLSeq {
  const places = new Map<string, number[]>();
  for (const [at, text] of before.map(fingerprint).entries()) places.set(text, [...(places.get(text) ?? []), at]);
  const equal = after.map((item) => places.get(fingerprint(item))?.shift());
  const left = [...places.values()].flat().sort((one, other) => one - other);
  list.items = after.map((item, position) => {
    const at = equal[position] ?? left.shift();
    return at === undefined ? yamlNode(item) : update(list.items[at], before[at], item);
  });
  return list;
}

/** The library gives the comment above a list's first item to the list, where it would outlive that item. */
function attachFirstComments(document: Document): void {
  visit(document, {
    Seq(_key, list): void {
      const [first] = list.items;
      if (list.flow || !list.commentBefore || !isNode(first) || first.commentBefore) return;
      first.commentBefore = list.commentBefore;
      list.commentBefore = undefined;
    },
  });
}

/** Writes out each alias that no longer gives what `wanted` has in its place, since its anchor changed or went. */
function mendAliases(
  node: unknown,
  wanted: JsonValue,
  anchors: Map<string, JsonValue>,
  was: ParsedYaml['aliases'],
): unknown {
  const holds = (alias: unknown): boolean => {
    if (isSeq(alias)) return alias.items.every(holds);
    if (!isAlias(alias)) return false;
    return anchors.has(alias.source) && fingerprint(anchors.get(alias.source)) === fingerprint(was.get(alias));
  };
  if (isAlias(node)) return holds(node) ? node : inPlaceOf(node, wanted);
  if (isSeq(node) && Array.isArray(wanted))
    node.items = node.items.map((item, at) => mendAliases(item, wanted[at] ?? null, anchors, was));
  if (isMap(node) && isJsonObject(wanted)) {
    const own = node.items.filter(({ key }) => !isMergeKey(key));
    if (node.items.some(({ key, value }) => isMergeKey(key) && !holds(value))) {
      const names = new Set(own.map(({ key }) => nameOf(key)));
      const merged = Object.entries(wanted).filter(([name, value]) => !names.has(name) && value !== undefined);
      node.items = [...merged.map(([name, value]) => yamlPair(name, value)), ...own];
    }
    for (const pair of own) pair.value = mendAliases(pair.value, wanted[nameOf(pair.key)] ?? null, anchors, was);
  }
  if (isNode(node) && node.anchor !== undefined) anchors.set(node.anchor, wanted);
  return node;
}

function layoutOf(text: string): { indent: number; indentSeq: boolean } {
  const indent = /^[^\s#-].*:\s*\n(?:\s*#.*\n)*( {2,8})[^\s#]/m.exec(text)?.[1]?.length ?? 2;
  return { indent, indentSeq: !/^( *)[^\s#-].*:\s*\n(?:\s*#.*\n)*\1- /m.test(text) };
}

/** `text` changed to hold `value`. What stays the same keeps its comments, anchors, quotes and order. */
export function updateYaml(text: string, value: JsonValue): string {
  const { document, value: before, aliases } = parseYaml(text);
  attachFirstComments(document);
  document.contents = mendAliases(update(document.contents, before, value), value, new Map(), aliases) as Node;
  const updated = documentText(document, layoutOf(text));
  if (fingerprint(parseYaml(updated).value) !== fingerprint(value))
    throw new MockError('its YAML cannot be changed without changing another part of it. Edit the file itself');
  return text.includes('\r\n') ? updated.replaceAll('\n', '\r\n') : updated;
}

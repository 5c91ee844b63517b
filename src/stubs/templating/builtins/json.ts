import { readJson, readLooseJson } from '../../../base/formats/documents.js';
import {
  isJsonObject,
  type JsonObject,
  type JsonValue,
  ownValue,
  setOwn,
  stringifyJson,
} from '../../../base/formats/json/json.js';
import { compileJsonPath, type JsonPath } from '../../../base/formats/json/json-path.js';
import { prettyJson, withDoubles, withoutNulls } from '../../../base/formats/text/java-text.js';
import {
  contentOf,
  fromJsonPath,
  isFields,
  isMissing,
  jsonOf,
  OneOrMore,
  Shaped,
  textOf,
  type Value,
} from '../values.js';
import {
  assignOrGive,
  type Call,
  cached,
  flagOption,
  type HelperTable,
  SoftError,
  shown,
  softly,
  subject,
  textOption,
  wholeOption,
} from './call.js';

const plainPath = cached(compileJsonPath);
const nullingPath = cached((text) => compileJsonPath(text, { missingIsNull: true }));

function pathOf(value: Value, compile = plainPath): JsonPath {
  return softly(() => compile(textOf(value)));
}

/** JSON text is parsed, and a list or object is taken as it is. The result may be shared. */
function documentOf(call: Call, value: Value, read = readJson): JsonValue {
  const content = contentOf(value);
  const isTree = isFields(content) || (Array.isArray(content) && !(value instanceof OneOrMore));
  const document = isTree ? jsonOf(content) : read(textOf(value), call.scope.rendering.maxDepth);
  if (document === undefined) throw new SoftError(`${shown(value)} is not valid JSON.`);
  return document;
}

function ownCopy(call: Call, value: Value): JsonValue {
  return jsonOf(documentOf(call, value));
}

/** In a csv stub's template nulls stay, because `includeNulls` asked for them. */
function toWrite(call: Call, value: JsonValue): JsonValue {
  return call.scope.rendering.hasData ? value : withoutNulls(value);
}

function merge(base: JsonObject, changes: JsonObject, removeNulls: boolean): JsonObject {
  for (const [key, value] of Object.entries(changes)) {
    const old = ownValue(base, key);
    if (value === null && removeNulls) delete base[key];
    else setOwn(base, key, isJsonObject(old) && isJsonObject(value) ? merge(old, value, removeNulls) : value);
  }
  return base;
}

/** The option `format` of `formatJson` and `formatXml`. */
export function isPretty(call: Call): boolean {
  const format = textOption(call, 'format')?.toLowerCase() ?? 'pretty';
  if (format !== 'pretty' && format !== 'compact') throw new SoftError('format must be "pretty" or "compact".');
  return format === 'pretty';
}

export const JSON_HELPERS: HelperTable = {
  jsonPath: (call) => {
    const [source, path] = call.values;
    const fallback = call.options.get('default') ?? '';
    if (isMissing(source) || source === '') return fallback;
    const document = documentOf(call, source, readLooseJson);
    if (call.scope.rendering.hasData) return pathOf(path).read(document) ?? fallback;
    const result = withDoubles(pathOf(path, nullingPath).read(document) ?? null);
    const value = fromJsonPath(result) ?? fallback;
    return isJsonObject(result) && value instanceof Shaped
      ? new Shaped(() => prettyJson(withoutNulls(result)), value.content)
      : value;
  },
  parseJson: (call) => {
    const source = subject(call);
    const text = textOf(source).trim() === '' ? (textOption(call, 'default') ?? '{}') : source;
    return assignOrGive(call, call.values[call.block ? 0 : 1], documentOf(call, text));
  },
  toJson: (call) => (isMissing(call.values[0]) ? '' : prettyJson(toWrite(call, jsonOf(call.values[0])))),
  formatJson: (call) => {
    const source = subject(call);
    if (textOf(source).trim() === '') return '';
    return (isPretty(call) ? prettyJson : stringifyJson)(documentOf(call, source));
  },
  jsonMerge: (call) => {
    const [base, changes] = [ownCopy(call, call.values[0]), ownCopy(call, subject(call, 1))];
    if (!isJsonObject(base) || !isJsonObject(changes)) throw new SoftError('both values must be JSON objects.');
    return stringifyJson(merge(base, changes, flagOption(call, 'removeNulls')));
  },
  jsonRemove: (call) => {
    const document = ownCopy(call, call.values[0]);
    const matches = pathOf(call.values[1]).locate(document);
    // From the highest index down, so that those still to go keep their places.
    for (const { holder, key = '' } of matches.sort((a, b) => (Number(b.key) || 0) - (Number(a.key) || 0))) {
      if (Array.isArray(holder)) holder.splice(Number(key), 1);
      else if (holder) delete holder[key];
    }
    return stringifyJson(toWrite(call, document));
  },
  jsonArrayAdd: (call) => {
    const document = ownCopy(call, call.values[0]);
    const list = pathOf(textOption(call, 'jsonPath') ?? '$').find(document)[0];
    if (!Array.isArray(list)) throw new SoftError('the target is not a JSON array.');
    const added = ownCopy(call, subject(call, 1));
    for (const item of flagOption(call, 'flatten') && Array.isArray(added) ? added : [added]) list.push(item);
    const maxItems = softly(() => wholeOption(call, 'maxItems')) ?? list.length;
    if (maxItems < 0) throw new SoftError('maxItems must not be negative.');
    list.splice(0, list.length - maxItems);
    return stringifyJson(toWrite(call, document));
  },
};

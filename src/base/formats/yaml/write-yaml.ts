import { Document, type Node, Pair, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { isJsonObject, type JsonValue } from '../json/json.js';
import { YAML_OPTIONS } from './parse-yaml.js';
import { plainValue } from './scalars.js';

/** Text to us, but a boolean, a date or a merge to a reader of YAML 1.1. */
const OLDER_MEANINGS = /^(?:y|n|yes|no|on|off|<<|=|\d[\d_:.-]*|\d{4}-\d\d-\d\d[Tt ].*)$/i;
const SHORT_WORD = /^[\w-]{1,24}$/;

function textNode(text: string): Scalar {
  const node = new Scalar(text);
  if (plainValue(text) !== text || OLDER_MEANINGS.test(text) || /^[\s\u200b]/.test(text)) node.type = 'QUOTE_DOUBLE';
  else if (text.includes('\n')) node.type = 'BLOCK_LITERAL';
  return node;
}

export function yamlPair(key: string, value: JsonValue): Pair<Node, Node> {
  const name = textNode(key);
  if (name.type === 'BLOCK_LITERAL') name.type = 'QUOTE_DOUBLE';
  return new Pair(name, yamlNode(value));
}

export function yamlNode(value: JsonValue): Node {
  if (typeof value === 'string') return textNode(value);
  if (Array.isArray(value)) {
    const list = new YAMLSeq();
    list.items = value.map(yamlNode);
    list.flow = value.length <= 4 && value.every((item) => typeof item === 'string' && SHORT_WORD.test(item));
    return list;
  }
  if (!isJsonObject(value)) return new Scalar(String(value));
  const map = new YAMLMap();
  map.items = Object.entries(value).flatMap(([key, item]) => (item === undefined ? [] : [yamlPair(key, item)]));
  return map;
}

/** No line is folded, since a fold would move SQL into a `--` comment as soon as someone edits it. */
export function documentText(document: Document, layout: { indent?: number; indentSeq?: boolean } = {}): string {
  return document.toString({ ...layout, lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
}

/** YAML that `parseYaml` reads back as `value`. Text with line breaks becomes a `|` block. */
export function stringifyYaml(value: JsonValue, comment?: string): string {
  const document = new Document(undefined, YAML_OPTIONS);
  document.contents = yamlNode(value);
  if (comment !== undefined) document.commentBefore = comment.replace(/^/gm, ' ');
  return documentText(document);
}

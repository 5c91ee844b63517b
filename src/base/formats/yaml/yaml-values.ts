import { type Alias, isAlias, isMap, isScalar, isSeq, type Node, type Scalar, type YAMLMap } from 'yaml';
import { isJsonObject, type JsonObject, type JsonValue, setOwn } from '../json/json.js';
import { losesDigits, plainValue } from './scalars.js';

/** Where the reading reports. `offset` counts characters of the text. No error repeats a value: it may be a secret. */
export interface YamlFaults {
  error(offset: number, cause: string): Error;
  warn(offset: number, cause: string): void;
}

interface Anchored {
  readonly value: JsonValue;
  readonly size: number;
  readonly height: number;
}

/** How much all of a file's aliases may repeat, in characters; a value counts as `VALUE_SIZE` more than its text. */
const MOST_REPEATED = 10_000_000;
const VALUE_SIZE = 10;
const CORE_TAG = 'tag:yaml.org,2002:';
const TEXT_TAGS = ['!', `${CORE_TAG}str`, `${CORE_TAG}timestamp`, `${CORE_TAG}binary`];
const TYPED_TAGS = ['null', 'bool', 'int', 'float'].map((name) => CORE_TAG + name);
const QUOTE_IT = 'If it is text, put it in quotes.';

function copyOf(value: JsonValue): JsonValue {
  if (Array.isArray(value)) return value.map(copyOf);
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)]));
}

export function isMergeKey(key: unknown): boolean {
  return isScalar(key) && key.type === 'PLAIN' && key.value === '<<';
}

/** Turns the nodes of one document into JSON. The library's own `toJS` rounds numbers, and searches for each alias. */
export class YamlValues {
  readonly aliases = new Map<Alias, JsonValue>();
  private readonly anchors = new Map<string, Anchored | 'open'>();
  private size = 0;
  private repeated = 0;
  private deepest = 0;

  constructor(
    private readonly text: string,
    private readonly faults: YamlFaults,
    private readonly maxDepth: number,
    private readonly asText: boolean,
  ) {}

  of(node: unknown, depth = 0): JsonValue {
    if (isAlias(node)) return this.repeat(node, depth);
    if (!isScalar(node) && !isMap(node) && !isSeq(node)) return null;
    if (node.anchor === undefined) return this.own(node, depth);
    const { size, deepest } = this;
    this.anchors.set(node.anchor, 'open');
    this.deepest = depth;
    const value = this.own(node, depth);
    this.anchors.set(node.anchor, { value, size: this.size - size, height: this.deepest - depth });
    this.deepest = Math.max(deepest, this.deepest);
    return value;
  }

  private own(node: Node, depth: number): JsonValue {
    this.size += VALUE_SIZE;
    if (isScalar(node)) return this.scalar(node);
    if (node.tag !== undefined && !['!', `${CORE_TAG}map`, `${CORE_TAG}seq`].includes(node.tag))
      throw this.unknownTag(node);
    this.reach(node, depth + 1);
    if (isSeq(node)) return node.items.map((item) => this.of(item, depth + 1));
    return isMap(node) ? this.object(node, depth + 1) : null;
  }

  private scalar(node: Scalar): JsonValue {
    const text = node.source ?? '';
    this.size += text.length;
    if (node.tag === undefined ? node.type !== 'PLAIN' : TEXT_TAGS.includes(node.tag)) return text;
    if (node.tag !== undefined && !TYPED_TAGS.includes(node.tag)) throw this.unknownTag(node);
    const value = plainValue(text);
    if (this.asText) return value === null && text !== '' ? null : text;
    if (value === undefined) throw this.fault(node, `JSON has no number ${text}. ${QUOTE_IT}`);
    this.doubt(node, value);
    return value;
  }

  /** Warns of bare text that YAML's rules read in a way that was probably not meant. */
  private doubt({ source = '', range }: Scalar, value: JsonValue): void {
    const warn = (cause: string): void => this.faults.warn(range?.[0] ?? 0, `${cause} ${QUOTE_IT}`);
    if (losesDigits(source)) warn(`${source} is read as the number ${value}.`);
    if (/^[\w-]+:\u00a0/.test(source)) warn('A no-break space follows the colon, so this is not a key and its value.');
    if (source !== '' && value !== source) return;
    const end = range?.[1] ?? 0;
    const comment = /^ *(#[\p{L}\d]\S*)/u.exec(this.text.slice(end, end + 40))?.[1];
    if (comment !== undefined) warn(`${comment} is read as a comment.`);
  }

  private object(node: YAMLMap, depth: number): JsonObject {
    const object: JsonObject = {};
    const written = new Set<string>();
    for (const { key, value } of node.items) {
      if (isMergeKey(key)) {
        this.merge(object, key as Scalar, this.of(value, depth - 1));
        continue;
      }
      const name = this.key(key, node);
      if (written.has(name)) throw this.fault(key as Node, `The key "${name}" is given twice.`);
      written.add(name);
      setOwn(object, name, this.of(value, depth));
    }
    return object;
  }

  /** As written, so that `200`, `007` and `1.10` keep their spelling. */
  private key(key: unknown, parent: Node): string {
    if (isAlias(key)) {
      const value = this.repeat(key, 0);
      if (!Array.isArray(value) && !isJsonObject(value)) return String(value);
    }
    if (!isScalar(key)) throw this.fault(parent, 'A key must be text. Put quotes around text that starts with { or [.');
    const name = key.source ?? '';
    if (key.type === 'PLAIN' && /^[\s\u200b]/.test(name))
      throw this.fault(key, 'This line is indented with a no-break or invisible space. Use ordinary spaces.');
    if (key.type === 'PLAIN' && name.includes(':\u00a0')) this.doubt(key, name);
    if (key.anchor !== undefined) this.of(key);
    this.size += name.length;
    return name;
  }

  /** `<<` is YAML 1.1's, but most files that have anchors count on it. An object's own keys win. */
  private merge(object: JsonObject, key: Scalar, sources: JsonValue): void {
    for (const source of [sources].flat()) {
      if (!isJsonObject(source)) throw this.fault(key, '<< takes an object or a list of them, such as *defaults.');
      for (const [name, value] of Object.entries(source)) if (!Object.hasOwn(object, name)) setOwn(object, name, value);
    }
  }

  private repeat(alias: Alias, depth: number): JsonValue {
    const anchored = this.anchors.get(alias.source);
    if (!anchored) throw this.fault(alias, `No anchor (&) comes before this alias (*). ${QUOTE_IT}`);
    if (anchored === 'open') throw this.fault(alias, 'This alias stands inside its own anchor.');
    this.size += anchored.size;
    this.repeated += anchored.size;
    if (this.repeated > MOST_REPEATED) throw this.fault(alias, 'The aliases up to here repeat more than 10 MB.');
    this.reach(alias, depth + anchored.height);
    this.aliases.set(alias, anchored.value);
    return copyOf(anchored.value);
  }

  private reach(node: Node, depth: number): void {
    if (depth > this.maxDepth) throw this.fault(node, `It is nested more than ${this.maxDepth} levels deep.`);
    this.deepest = Math.max(this.deepest, depth);
  }

  private unknownTag(node: Node): Error {
    return this.fault(node, `The tag (!) of this value is not known. ${QUOTE_IT}`);
  }

  private fault(node: Node, cause: string): Error {
    return this.faults.error(node.range?.[0] ?? 0, cause);
  }
}

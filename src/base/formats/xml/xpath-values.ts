import { textOf, type XmlNode } from './xml.js';

/** Nodes are in document order, each once. */
export type XPathValue = readonly XmlNode[] | string | number | boolean;

export interface Focus {
  readonly node: XmlNode;
  readonly position: number;
  readonly size: number;
}

export type Expression = (focus: Focus) => XPathValue;

export function isNodes(value: XPathValue): value is readonly XmlNode[] {
  return typeof value === 'object';
}

export function asNodes(value: XPathValue): readonly XmlNode[] {
  if (!isNodes(value)) throw new Error(`expected nodes, but found a ${typeof value}`);
  return value;
}

export function asString(value: XPathValue): string {
  if (!isNodes(value)) return String(value);
  return value[0] ? textOf(value[0]) : '';
}

export function asNumber(value: XPathValue): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  const text = asString(value).trim();
  return /^-?(?:\d+(?:\.\d*)?|\.\d+)$/.test(text) ? Number(text) : Number.NaN;
}

export function asBoolean(value: XPathValue): boolean {
  return isNodes(value) ? value.length > 0 : Boolean(value);
}

export function inDocumentOrder(nodes: Iterable<XmlNode>): XmlNode[] {
  return [...new Set(nodes)].sort((a, b) => a.order - b.order);
}

type Operator = (left: XPathValue, right: XPathValue) => XPathValue;

/** Nodes compare true if any one of them does. */
function comparison(test: (left: XPathValue, right: XPathValue) => boolean): Operator {
  const candidates = (value: XPathValue, other: XPathValue): XPathValue[] => {
    if (!isNodes(value)) return [value];
    return typeof other === 'boolean' ? [asBoolean(value)] : value.map(textOf);
  };
  return (left, right): boolean => {
    const others = candidates(right, left);
    return candidates(left, right).some((one) => others.some((other) => test(one, other)));
  };
}

function equal(left: XPathValue, right: XPathValue): boolean {
  if (typeof left === 'boolean' || typeof right === 'boolean') return asBoolean(left) === asBoolean(right);
  return typeof left === 'number' || typeof right === 'number' ? asNumber(left) === asNumber(right) : left === right;
}

/** From the loosest binding to the tightest. */
export const OPERATOR_LEVELS: readonly ReadonlyMap<string, Operator>[] = (
  [
    { or: (a, b) => asBoolean(a) || asBoolean(b) },
    { and: (a, b) => asBoolean(a) && asBoolean(b) },
    { '=': comparison(equal), '!=': comparison((a, b) => !equal(a, b)) },
    {
      '<=': comparison((a, b) => asNumber(a) <= asNumber(b)),
      '>=': comparison((a, b) => asNumber(a) >= asNumber(b)),
      '<': comparison((a, b) => asNumber(a) < asNumber(b)),
      '>': comparison((a, b) => asNumber(a) > asNumber(b)),
    },
    { '+': (a, b) => asNumber(a) + asNumber(b), '-': (a, b) => asNumber(a) - asNumber(b) },
    {
      '*': (a, b) => asNumber(a) * asNumber(b),
      div: (a, b) => asNumber(a) / asNumber(b),
      mod: (a, b) => asNumber(a) % asNumber(b),
    },
  ] as Record<string, Operator>[]
).map((level) => new Map(Object.entries(level)));

/** With no argument, `first` is the context node. */
type Implementation = (first: XPathValue, rest: readonly XPathValue[], focus: Focus) => XPathValue;
type XPathFunction = readonly [fewest: number, most: number, run: Implementation];

function ofTexts(run: (text: string, ...others: string[]) => XPathValue): Implementation {
  return (first, rest): XPathValue => run(asString(first), ...rest.map(asString));
}

function substring(first: XPathValue, rest: readonly XPathValue[]): string {
  const [from = 0, length = Number.POSITIVE_INFINITY] = rest.map((value) => Math.round(asNumber(value)));
  const end = from + length;
  return end > 1 ? asString(first).slice(Math.max(from - 1, 0), end - 1) : '';
}

function language(node: XmlNode | undefined): string {
  if (!node) return '';
  return node.attributes.find(({ name }) => name === 'xml:lang')?.value ?? language(node.parent);
}

export const FUNCTIONS: ReadonlyMap<string, XPathFunction> = new Map(
  Object.entries<XPathFunction>({
    last: [0, 0, (_first, _rest, focus) => focus.size],
    position: [0, 0, (_first, _rest, focus) => focus.position],
    count: [1, 1, (nodes) => asNodes(nodes).length],
    'local-name': [0, 1, (nodes) => asNodes(nodes)[0]?.localName ?? ''],
    'namespace-uri': [0, 1, (nodes) => asNodes(nodes)[0]?.namespace ?? ''],
    name: [0, 1, (nodes) => asNodes(nodes)[0]?.name ?? ''],
    string: [0, 1, asString],
    concat: [2, Number.POSITIVE_INFINITY, ofTexts((...texts) => texts.join(''))],
    'starts-with': [2, 2, ofTexts((text, part) => text.startsWith(part))],
    contains: [2, 2, ofTexts((text, part) => text.includes(part))],
    'substring-before': [2, 2, ofTexts((text, part) => text.slice(0, Math.max(text.indexOf(part), 0)))],
    'substring-after': [
      2,
      2,
      ofTexts((text, part) => (text.includes(part) ? text.slice(text.indexOf(part) + part.length) : '')),
    ],
    substring: [2, 3, substring],
    'string-length': [0, 1, ofTexts((text) => text.length)],
    'normalize-space': [0, 1, ofTexts((text) => text.replace(/[ \t\r\n]+/g, ' ').replace(/^ | $/g, ''))],
    translate: [
      3,
      3,
      ofTexts((text, from, to) =>
        text.replace(/./gs, (char) => (from.includes(char) ? to.charAt(from.indexOf(char)) : char)),
      ),
    ],
    boolean: [1, 1, asBoolean],
    not: [1, 1, (value) => !asBoolean(value)],
    true: [0, 0, () => true],
    false: [0, 0, () => false],
    lang: [
      1,
      1,
      (code, _rest, { node }) => `${language(node)}-`.toLowerCase().startsWith(`${asString(code)}-`.toLowerCase()),
    ],
    number: [0, 1, asNumber],
    sum: [1, 1, (nodes) => asNodes(nodes).reduce((total, node) => total + asNumber([node]), 0)],
    floor: [1, 1, (value) => Math.floor(asNumber(value))],
    ceiling: [1, 1, (value) => Math.ceil(asNumber(value))],
    round: [1, 1, (value) => Math.round(asNumber(value))],
  }),
);

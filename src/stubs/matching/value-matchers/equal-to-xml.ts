import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { compileDateParser, parseUsualDate } from '../../../base/formats/dates/parse-date.js';
import { readXml } from '../../../base/formats/documents.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import { parseXml, type XmlNode } from '../../../base/formats/xml/xml.js';
import { asList, asText, flag, type Mismatch, type Operator, ofText, option } from './operator.js';
import { countUnpaired } from './pairing.js';

type TextTest = (actual: string) => boolean;

/** Gives 0 for a node that fits, and up to 1 for one with nothing alike. */
type Comparison = (actual: XmlNode) => number;

interface Rules {
  /** XMLUnit's names of the kinds of difference that do not count. */
  readonly exempt: ReadonlySet<string>;
  readonly anyOrder: boolean;
  /** `STRICT` compares namespaces, `LEGACY` ignores them, and `NONE` compares names as written. */
  readonly namespaces: string;
  placeholder(text: string): TextTest | undefined;
}

const ANYTHING: TextTest = () => true;

const PLACEHOLDERS: ReadonlyMap<string, (argument: string | undefined) => TextTest> = new Map([
  ['ignore', (): TextTest => ANYTHING],
  [
    'isNumber',
    (): TextTest =>
      (text): boolean =>
        /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/.test(text),
  ],
  [
    'isDateTime',
    (format): TextTest => {
      const parse = format ? compileDateParser(format) : parseUsualDate;
      return (text): boolean => parse(format ? text : text.replace(' ', 'T')) !== undefined;
    },
  ],
  [
    'matchesRegex',
    (source: string | undefined): TextTest => {
      const expression = compileJavaRegex(source ?? '');
      return (text): boolean => expression.test(text);
    },
  ],
]);

export const equalToXml: Operator = ({ operand, pattern, limits }) => {
  const expected = parseXml(asText(operand), limits.maxDepth);
  const rules = {
    exempt: new Set(option(pattern, 'exemptedComparisons', (names) => asList(names).map(asText))),
    anyOrder: flag(pattern, 'ignoreOrderOfSameNode'),
    namespaces: option(pattern, 'namespaceAwareness', asText) ?? 'STRICT',
    placeholder: placeholders(pattern),
  };
  const compare = parentComparison(expected, rules);
  const miss = (text: string): number => {
    const actual = readXml(text, limits.maxDepth);
    return actual ? compare(actual) : 1;
  };
  const locate = (text: string): Mismatch | undefined => {
    const actual = readXml(text, limits.maxDepth);
    return actual ? firstDifference('', expected, actual, rules) : undefined;
  };
  return ofText({ matches: (text) => miss(text) === 0, miss, locate });
};

/** An element with its attributes and its own text, and the names of those inside it. */
function outline(node: XmlNode): string {
  const attributes = node.attributes.map(({ name, value }) => ` ${name}="${value}"`);
  const inside = node.children.map(({ kind, name }) => (kind === 'element' ? `<${name}/>` : ''));
  return `<${node.name}${attributes.join('')}>${ownText(node)}${inside.join('')}</${node.name}>`;
}

function firstDifference(place: string, expected: XmlNode, actual: XmlNode | undefined, rules: Rules): Mismatch {
  const children = actual && elementsByName(actual, rules);
  for (const [name, elements] of children ? elementsByName(expected, rules) : []) {
    const candidates = children?.get(name) ?? [];
    for (const [at, element] of elements.entries()) {
      const compare = parentComparison(element, rules);
      if ((rules.anyOrder ? candidates : candidates.slice(at, at + 1)).some((one) => compare(one) === 0)) continue;
      const step = elements.length > 1 ? `${element.name}[${at + 1}]` : element.name;
      return firstDifference(`${place}/${step}`, element, candidates[at], rules);
    }
  }
  return { place: place || '/', expected: outline(expected), actual: actual && outline(actual) };
}

function placeholders(pattern: JsonObject): Rules['placeholder'] {
  if (!flag(pattern, 'enablePlaceholders')) return (): undefined => undefined;
  const opening = option(pattern, 'placeholderOpeningDelimiterRegex', asText) ?? '\\$\\{';
  const closing = option(pattern, 'placeholderClosingDelimiterRegex', asText) ?? '\\}';
  const syntax = `\\s*(?:${opening})\\s*xmlunit\\.(?<name>\\w+)(?:\\((?<argument>.*)\\))?\\s*(?:${closing})\\s*`;
  const expression = compileJavaRegex(syntax, { whole: true, dotAll: true });
  return (text): TextTest | undefined => {
    const { name, argument } = expression.exec(text)?.groups ?? {};
    if (name === undefined) return undefined;
    const make = PLACEHOLDERS.get(name);
    if (!make) throw new MockError(`unknown placeholder "xmlunit.${name}".${suggestion(name, PLACEHOLDERS.keys())}`);
    return make(argument);
  };
}

function nameOf(node: XmlNode, rules: Rules): string {
  return rules.namespaces === 'NONE' ? node.name : node.localName;
}

function textTest(expected: string, kind: string, rules: Rules): TextTest {
  if (rules.exempt.has(kind)) return (): boolean => true;
  return rules.placeholder(expected) ?? ((actual): boolean => actual === expected);
}

function ownText(node: XmlNode): string {
  return node.children
    .map((child) => (child.kind === 'text' && child.value.trim() ? child.value : ''))
    .join('')
    .trim();
}

function comparedAttributes(node: XmlNode, rules: Rules): readonly XmlNode[] {
  return rules.namespaces === 'NONE' ? [...node.attributes, ...node.declarations] : node.attributes;
}

function elementsByName(node: XmlNode, rules: Rules): Map<string, XmlNode[]> {
  const groups = new Map<string, XmlNode[]>();
  for (const child of node.children) {
    if (child.kind !== 'element') continue;
    const name = rules.exempt.has('ELEMENT_TAG_NAME') ? '' : nameOf(child, rules);
    if (!groups.get(name)?.push(child)) groups.set(name, [child]);
  }
  return groups;
}

/** Elements of different names may come in any order. Those of one name must keep theirs, unless `anyOrder`. */
function parentComparison(expected: XmlNode, rules: Rules): Comparison {
  const { exempt } = rules;
  const text = textTest(ownText(expected), 'TEXT_VALUE', rules);
  const attributes = comparedAttributes(expected, rules).map(
    (attribute) => [nameOf(attribute, rules), textTest(attribute.value.trim(), 'ATTR_VALUE', rules)] as const,
  );
  const groups = [...elementsByName(expected, rules)].map(
    ([name, elements]) => [name, elements.map((element) => parentComparison(element, rules))] as const,
  );
  const parts = groups.reduce((total, [, group]) => total + group.length, attributes.length + 1);
  const missing = exempt.has('CHILD_LOOKUP') ? 0 : 1;
  const anyNamespace = expected.namespace === '' || rules.namespaces !== 'STRICT' || exempt.has('NAMESPACE_URI');
  const anyContent = (text === ANYTHING && groups.length === 0) || exempt.has('CHILD_NODELIST_LENGTH');
  return (actual): number => {
    let wrong = text(ownText(actual)) && (anyNamespace || actual.namespace === expected.namespace) ? 0 : 1;
    const values = new Map(comparedAttributes(actual, rules).map((node) => [nameOf(node, rules), node.value.trim()]));
    for (const [name, test] of attributes) {
      const value = values.get(name);
      values.delete(name);
      if (value === undefined ? test !== ANYTHING && !exempt.has('ATTR_NAME_LOOKUP') : !test(value)) wrong++;
    }
    let extra = exempt.has('ELEMENT_NUM_ATTRIBUTES') ? 0 : values.size;
    const children = elementsByName(actual, rules);
    for (const [name, group] of groups) {
      const candidates = children.get(name) ?? [];
      children.set(name, candidates.slice(group.length));
      wrong += rules.anyOrder
        ? countUnpaired(group, candidates, (compare, candidate) => compare(candidate) === 0)
        : group.reduce(
            (total, compare, index) => total + (candidates[index] ? compare(candidates[index]) : missing),
            0,
          );
    }
    if (!anyContent) for (const rest of children.values()) extra += rest.length;
    return (wrong + extra) / (parts + extra);
  };
}

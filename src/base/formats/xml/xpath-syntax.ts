import { suggestion } from '../../errors/nearest.js';
import { Scanner } from '../text/scanner.js';
import type { XmlNode } from './xml.js';
import {
  asBoolean,
  asNodes,
  asNumber,
  type Expression,
  FUNCTIONS,
  inDocumentOrder,
  OPERATOR_LEVELS,
  type XPathValue,
} from './xpath-values.js';

/** The nodes in one direction from a node, nearest first. */
export type Axis = (node: XmlNode) => readonly XmlNode[];

function subtree(node: XmlNode, found: XmlNode[] = []): XmlNode[] {
  found.push(node);
  for (const child of node.children) subtree(child, found);
  return found;
}

function ancestry(node: XmlNode | undefined): XmlNode[] {
  const found: XmlNode[] = [];
  for (let at = node; at; at = at.parent) found.push(at);
  return found;
}

function siblings(node: XmlNode): readonly XmlNode[] {
  return node.kind === 'attribute' ? [] : (node.parent?.children ?? []);
}

const later: Axis = (node) => siblings(node).filter(({ order }) => order > node.order);
const earlier: Axis = (node) =>
  siblings(node)
    .filter(({ order }) => order < node.order)
    .reverse();

const selfAndDescendants: Axis = (node) => subtree(node);

const AXES: ReadonlyMap<string, Axis> = new Map(
  Object.entries<Axis>({
    self: (node) => [node],
    child: (node) => node.children,
    attribute: (node) => node.attributes,
    parent: (node) => (node.parent ? [node.parent] : []),
    ancestor: (node) => ancestry(node.parent),
    'ancestor-or-self': ancestry,
    descendant: (node) => subtree(node).slice(1),
    'descendant-or-self': selfAndDescendants,
    'following-sibling': later,
    'preceding-sibling': earlier,
    following: (node) => ancestry(node).flatMap(later).flatMap(selfAndDescendants),
    preceding: (node) =>
      ancestry(node)
        .flatMap(earlier)
        .flatMap((sibling) => subtree(sibling).reverse()),
  }),
);

type NodeTest = (node: XmlNode) => boolean;

const NAME = '[\\p{L}_][\\p{L}\\p{M}\\p{N}_.\\-·]*';
const AXIS = /\s*(?:([a-z-]+)\s*::|(@))/y;
const NAME_TEST = new RegExp(`\\s*(?:(${NAME}|\\*):)?(${NAME}|\\*)`, 'uy');
const KIND_TEST = /\s*(node|text|comment|processing-instruction)\s*\(\s*(?:'([^']*)'|"([^"]*)")?\s*\)/y;
const CALL = /\s*(?!(?:node|text|comment|processing-instruction)\s*\()([a-z][\w-]*)\s*\(/y;

/** Compiles XPath 1.0 to a function as it reads it. Faults are plain `Error`s. */
export class XPathReader {
  private readonly input: Scanner;

  constructor(
    text: string,
    private readonly namespaces: ReadonlyMap<string, string>,
  ) {
    this.input = new Scanner(text.trim());
  }

  read(): Expression {
    const expression = this.binary(0);
    if (!this.input.done) throw this.expected('an operator');
    return expression;
  }

  private expected(what: string): Error {
    const rest = this.input.text.slice(this.input.at, this.input.at + 20);
    return new Error(`expected ${what} at ${rest ? JSON.stringify(rest) : 'the end'}.`);
  }

  private accept(word: string): boolean {
    this.input.match(/\s*/y);
    return this.input.skip(word);
  }

  private closedBy(bracket: string): Expression {
    const inside = this.binary(0);
    if (!this.accept(bracket)) throw this.expected(`"${bracket}"`);
    return inside;
  }

  private binary(level: number): Expression {
    const operators = OPERATOR_LEVELS[level];
    if (!operators) return this.unary();
    let expression = this.binary(level + 1);
    for (;;) {
      const apply = [...operators].find(([name]) => this.accept(name))?.[1];
      if (!apply) return expression;
      const [left, right] = [expression, this.binary(level + 1)];
      expression = (focus): XPathValue => apply(left(focus), right(focus));
    }
  }

  private unary(): Expression {
    if (this.accept('-')) {
      const operand = this.unary();
      return (focus): XPathValue => -asNumber(operand(focus));
    }
    const left = this.path();
    if (!this.accept('|')) return left;
    const right = this.unary();
    return (focus): XPathValue => inDocumentOrder([...asNodes(left(focus)), ...asNodes(right(focus))]);
  }

  private path(): Expression {
    const root: Expression = ({ node }) => ancestry(node).slice(-1);
    if (this.input.match(/\s*\/(?!\s*[\p{L}_*@./])/uy)) return root;
    let path = this.input.match(/\s*(?=\/)/y) ? root : (this.filtered() ?? along(({ node }) => [node], this.step()));
    while (this.accept('/')) {
      if (this.input.skip('/')) path = along(path, selfAndDescendants);
      path = along(path, this.step());
    }
    return path;
  }

  private filtered(): Expression | undefined {
    const primary = this.primary();
    if (!primary) return undefined;
    const predicates = this.predicates();
    return predicates.length === 0 ? primary : (focus): XPathValue => predicates.reduce(keep, asNodes(primary(focus)));
  }

  private primary(): Expression | undefined {
    if (this.accept('(')) return this.closedBy(')');
    const [, number, single, double] = this.input.match(/(\d+\.?\d*|\.\d+)|'([^']*)'|"([^"]*)"/y) ?? [];
    const constant = number === undefined ? (single ?? double) : Number(number);
    if (constant !== undefined) return (): XPathValue => constant;
    const name = this.input.match(CALL)?.[1];
    return name === undefined ? undefined : this.call(name);
  }

  private call(name: string): Expression {
    const found = FUNCTIONS.get(name);
    if (!found) throw new Error(`XPath 1.0 has no function "${name}".${suggestion(name, FUNCTIONS.keys())}`);
    const [fewest, most, run] = found;
    const inputs: Expression[] = [];
    while (!this.accept(')')) {
      if (inputs.length > 0 && !this.accept(',')) throw this.expected('"," or ")"');
      inputs.push(this.binary(0));
    }
    if (inputs.length < fewest || inputs.length > most) throw new Error(`${name}() has the wrong number of arguments.`);
    return (focus): XPathValue => {
      const [first = [focus.node], ...rest] = inputs.map((input) => input(focus));
      return run(first, rest, focus);
    };
  }

  private predicates(): Expression[] {
    const predicates: Expression[] = [];
    while (this.accept('[')) predicates.push(this.closedBy(']'));
    return predicates;
  }

  private step(): Axis {
    const dots = this.input.match(/\s*(\.\.?)/y)?.[1];
    const [, written, at] = (dots ? undefined : this.input.match(AXIS)) ?? [];
    const name = dots ? (dots === '.' ? 'self' : 'parent') : (written ?? (at ? 'attribute' : 'child'));
    const axis = AXES.get(name);
    if (!axis) throw new Error(`the axis "${name}" is not supported.${suggestion(name, AXES.keys())}`);
    const test = dots ? (): boolean => true : this.nodeTest(name === 'attribute' ? 'attribute' : 'element');
    const predicates = this.predicates();
    return (node): readonly XmlNode[] => predicates.reduce<readonly XmlNode[]>(keep, axis(node).filter(test));
  }

  private nodeTest(principal: XmlNode['kind']): NodeTest {
    const [, type, single, double] = this.input.match(KIND_TEST) ?? [];
    if (type !== undefined) {
      const kind = type.replace('processing-', '');
      const target = single ?? double;
      return (node): boolean => kind === 'node' || (node.kind === kind && (target ?? node.name) === node.name);
    }
    const [, prefix = '', localName] = this.input.match(NAME_TEST) ?? [];
    if (localName === undefined) throw this.expected('a name');
    const namespace = prefix === '' && localName === '*' ? undefined : this.namespaces.get(prefix);
    const inNamespace: NodeTest =
      namespace === undefined
        ? (node): boolean => prefix === '' || prefix === '*' || node.name.startsWith(`${prefix}:`)
        : (node): boolean => node.namespace === namespace;
    return (node): boolean =>
      node.kind === principal && (localName === '*' || node.localName === localName) && inNamespace(node);
  }
}

function along(start: Expression, step: Axis): Expression {
  return (focus): XPathValue => {
    const found = new Set<XmlNode>();
    for (const from of asNodes(start(focus))) for (const node of step(from)) found.add(node);
    return inDocumentOrder(found);
  };
}

function keep(nodes: readonly XmlNode[], predicate: Expression): readonly XmlNode[] {
  return nodes.filter((node, index) => {
    const value = predicate({ node, position: index + 1, size: nodes.length });
    return typeof value === 'number' ? value === index + 1 : asBoolean(value);
  });
}

import { percentDecode } from '../../stubs/url-encoding.js';
import type { Operation } from './operation.js';

/** An operation whose path fits a request's. */
export interface Route {
  readonly operation: Operation;
  /** The server's path that the request starts with, or empty. */
  readonly basePath: string;
  /** The path's variables, decoded. */
  readonly values: ReadonlyMap<string, string>;
}

interface End {
  readonly operation: Operation;
  readonly basePath: string;
  readonly names: readonly string[];
}

interface Branch {
  /** The text around a segment's variables: `{name}.json` has "" and ".json". */
  readonly literals: readonly string[];
  readonly node: Node;
}

interface Node {
  fixed?: Map<string, Node>;
  /** Those with the most fixed text come first. */
  variable?: Branch[];
  ends?: End[];
}

export const VARIABLE = /\{([^{}]*)\}/g;

/** Some contracts tell operations on one path apart by a `#` or `?` part. */
export const routedPath = (path: string): string => path.replace(/[#?].*/, '');

/** Finds operations by path, in time that does not grow with their number. */
export class Router {
  private readonly root: Node = {};

  constructor(operations: readonly Operation[]) {
    for (const operation of operations) {
      for (const basePath of ['', ...operation.basePaths]) {
        const path = routedPath(operation.path);
        this.add(basePath + path, operation, basePath);
        if (path === '/' && basePath !== '') this.add(basePath, operation, basePath);
      }
    }
  }

  /** One entry for each path that fits, with all its operations. A fixed segment comes before a variable. */
  find(path: string): Route[][] {
    const segments = path.split('/').map(percentDecode);
    const found: Route[][] = [];
    const visit = (node: Node, at: number, taken: readonly string[]): void => {
      const segment = segments[at];
      if (segment === undefined) {
        if (node.ends) found.push(node.ends.map((end) => routeOf(end, taken)));
        return;
      }
      const next = node.fixed?.get(segment);
      if (next) visit(next, at + 1, taken);
      for (const branch of node.variable ?? []) {
        const values = valuesBetween(branch.literals, segment);
        if (values) visit(branch.node, at + 1, [...taken, ...values]);
      }
    };
    visit(this.root, 0, []);
    return found;
  }

  private add(path: string, operation: Operation, basePath: string): void {
    const names: string[] = [];
    let node = this.root;
    for (const segment of path.split('/')) {
      const pieces = segment.split(VARIABLE);
      names.push(...pieces.filter((_, at) => at % 2 === 1));
      node = childOf(node, pieces.filter((_, at) => at % 2 === 0).map(percentDecode));
    }
    node.ends ??= [];
    node.ends.push({ operation, basePath, names });
  }
}

function childOf(node: Node, literals: readonly string[]): Node {
  const [text = ''] = literals;
  if (literals.length === 1) {
    node.fixed ??= new Map();
    const child = node.fixed.get(text) ?? {};
    node.fixed.set(text, child);
    return child;
  }
  node.variable ??= [];
  const known = node.variable.find((branch) => branch.literals.join('{}') === literals.join('{}'));
  if (known) return known.node;
  const child: Node = {};
  node.variable.push({ literals, node: child });
  node.variable.sort((one, other) => other.literals.join('').length - one.literals.join('').length);
  return child;
}

/** No variable is empty, and an earlier one takes all that it can: `{name}.{type}` splits at the last dot. */
function valuesBetween(literals: readonly string[], segment: string): string[] | undefined {
  const [first = '', last = ''] = [literals[0], literals.at(-1)];
  if (!segment.startsWith(first) || !segment.endsWith(last)) return undefined;
  let rest = segment.slice(first.length, segment.length - last.length);
  const values: string[] = [];
  for (let at = literals.length - 2; at > 0; at--) {
    const literal = literals[at] ?? '';
    const cut = rest.lastIndexOf(literal, rest.length - literal.length - 1);
    if (cut <= 0) return undefined;
    values.unshift(rest.slice(cut + literal.length));
    rest = rest.slice(0, cut);
  }
  return rest === '' ? undefined : [rest, ...values];
}

/** A variable's value as the request's path spells it, still percent-encoded. */
export function encodedValue({ operation, basePath }: Route, path: string, name: string): string | undefined {
  const templates = (basePath + routedPath(operation.path)).split('/');
  const at = templates.findIndex((template) => template.includes(`{${name}}`));
  const pieces = templates[at]?.split(VARIABLE) ?? [];
  const values = valuesBetween(
    pieces.filter((_, index) => index % 2 === 0),
    path.split('/')[at] ?? '',
  );
  return values?.[pieces.filter((_, index) => index % 2 === 1).indexOf(name)];
}

function routeOf({ operation, basePath, names }: End, taken: readonly string[]): Route {
  return { operation, basePath, values: new Map(names.map((name, at) => [name, taken[at] ?? ''])) };
}

import type { XmlNode } from './xml.js';

/** The nodes in one direction from a node, nearest first. */
export type Axis = (node: XmlNode) => readonly XmlNode[];

function subtree(node: XmlNode, found: XmlNode[] = []): XmlNode[] {
  found.push(node);
  for (const child of node.children) subtree(child, found);
  return found;
}

export function ancestry(node: XmlNode | undefined): XmlNode[] {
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

export const selfAndDescendants: Axis = (node) => subtree(node);

export const AXES: ReadonlyMap<string, Axis> = new Map(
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

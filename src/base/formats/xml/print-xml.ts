import type { XmlNode } from './xml.js';

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

const escaped = (text: string, special: RegExp): string => text.replace(special, (char) => ENTITIES[char] ?? char);

/** XML text with no declaration and no white space of its own between elements. An empty `indent` gives one line. */
export function printXml(node: XmlNode, indent: string, margin = ''): string {
  switch (node.kind) {
    case 'document':
      return node.children.map((child) => printXml(child, indent)).join(indent ? '\n' : '');
    case 'element':
      return printElement(node, indent, margin);
    case 'comment':
      return `<!--${node.value}-->`;
    case 'instruction':
      return `<?${node.name} ${node.value}?>`;
    case 'attribute':
      return `${node.name}="${escaped(node.value, /[&<>"]/g)}"`;
    case 'text':
      return node.cdata && !node.value.includes(']]>') ? `<![CDATA[${node.value}]]>` : escaped(node.value, /[&<>]/g);
  }
}

function printElement(element: XmlNode, indent: string, margin: string): string {
  const byName = (nodes: readonly XmlNode[]): XmlNode[] => nodes.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const attributes = [...byName(element.declarations), ...byName(element.attributes)];
  const start = [element.name, ...attributes.map((attribute) => printXml(attribute, ''))].join(' ');
  const children = element.children.filter((child) => child.kind !== 'text' || child.value.trim() !== '');
  if (children.length === 0) return `<${start}/>`;
  const onLines = indent !== '' && children.some((child) => child.kind !== 'text');
  const inner = margin + indent;
  const content = children.map((child) => (onLines ? `\n${inner}` : '') + printXml(child, indent, inner)).join('');
  return `<${start}>${content}${onLines ? `\n${margin}` : ''}</${element.name}>`;
}

/** A match of an XPath as WireMock hands it on: an element as XML, and text or an attribute as its value. */
export function matchText(node: XmlNode): string {
  return node.kind === 'text' || node.kind === 'attribute' ? node.value : `${printXml(node, '  ')}\n`;
}

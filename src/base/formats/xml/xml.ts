import { createRequire } from 'node:module';
import type * as Parser from '@rgrove/parse-xml';
import { MockError, messageOf } from '../../errors/mock-error.js';

/** A node as XPath sees it: text and CDATA that touch are one node, and `xmlns` is no attribute. */
export interface XmlNode {
  readonly kind: 'document' | 'element' | 'attribute' | 'text' | 'comment' | 'instruction';
  /** As written, with its prefix. Empty for text, comments and the document. */
  readonly name: string;
  readonly localName: string;
  readonly namespace: string;
  /** Empty for elements and the document: see `textOf`. */
  readonly value: string;
  readonly cdata: boolean;
  readonly parent: XmlNode | undefined;
  readonly children: readonly XmlNode[];
  readonly attributes: readonly XmlNode[];
  /** An element's `xmlns` and `xmlns:p` attributes. */
  readonly declarations: readonly XmlNode[];
  /** Grows in document order. */
  readonly order: number;
}

export type XmlDocument = XmlNode;

type Draft = { -readonly [Key in keyof XmlNode]: XmlNode[Key] };

const NONE: readonly XmlNode[] = [];
const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';

let parser: typeof Parser | undefined;

/** The parser reads no DTD, so it knows no entity but XML's own five: it can neither fetch nor expand one. */
export function parseXml(text: string, maxDepth: number): XmlDocument {
  parser ??= createRequire(import.meta.url)('@rgrove/parse-xml') as typeof Parser;
  try {
    const parsed = parser.parseXml(text.trimStart(), { preserveCdata: true, preserveComments: true });
    return new TreeBuilder(maxDepth).document(parsed);
  } catch (error) {
    // A RangeError is the stack running out, in our recursion or the parser's.
    if (error instanceof RangeError) {
      throw new MockError(`XML is nested more than ${maxDepth} levels deep. Raise --max-depth to allow it.`, 400);
    }
    const [, cause = messageOf(error), line, column] =
      /^(.*) \(line (\d+), column (\d+)\)/.exec(messageOf(error)) ?? [];
    throw new MockError(`${line ? `line ${line} column ${column}: ` : ''}not valid XML. ${cause.slice(0, 200)}.`, 400);
  }
}

/** XPath's string value: for an element, all the text inside it. */
export function textOf(node: XmlNode): string {
  if (node.kind !== 'element' && node.kind !== 'document') return node.value;
  return node.children
    .map((child) => (child.kind === 'text' || child.kind === 'element' ? textOf(child) : ''))
    .join('');
}

class TreeBuilder {
  private order = 0;
  private readonly namespaces = new Map([['xml', XML_NAMESPACE]]);

  constructor(private readonly maxDepth: number) {}

  document(source: Parser.XmlDocument): XmlDocument {
    const document = this.node('document', undefined, '', '');
    document.children = this.children(source.children, document, 1);
    return document;
  }

  private node(kind: XmlNode['kind'], parent: XmlNode | undefined, name: string, value: string): Draft {
    const colon = name.indexOf(':');
    const qualified = kind === 'element' || colon >= 0;
    return {
      kind,
      name,
      localName: name.slice(colon + 1),
      namespace: (qualified && this.namespaces.get(name.slice(0, Math.max(colon, 0)))) || '',
      value,
      cdata: false,
      parent,
      children: NONE,
      attributes: NONE,
      declarations: NONE,
      order: this.order++,
    };
  }

  private children(sources: readonly Parser.XmlNode[], parent: XmlNode, depth: number): XmlNode[] {
    const children: Draft[] = [];
    for (const source of sources) {
      const { name, content, text } = source as Partial<Parser.XmlProcessingInstruction & { text: string }>;
      if (source.type === 'element') children.push(this.element(source as Parser.XmlElement, parent, depth));
      else if (source.type === 'comment') children.push(this.node('comment', parent, '', content ?? ''));
      else if (source.type === 'pi') children.push(this.node('instruction', parent, name ?? '', content ?? ''));
      else {
        if (children.at(-1)?.kind !== 'text') children.push(this.node('text', parent, '', ''));
        const last = children.at(-1) as Draft;
        last.value += text;
        last.cdata ||= source.type === 'cdata';
      }
    }
    return children;
  }

  private element(source: Parser.XmlElement, parent: XmlNode, depth: number): Draft {
    if (depth > this.maxDepth) throw new RangeError();
    const written = Object.entries(source.attributes);
    const declared = written.filter(([name]) => isDeclaration(name));
    const prefixOf = (name: string): string => name.slice('xmlns:'.length);
    const outer = declared.map(([name]) => [prefixOf(name), this.namespaces.get(prefixOf(name)) ?? ''] as const);
    for (const [name, uri] of declared) this.namespaces.set(prefixOf(name), uri);
    const element = this.node('element', parent, source.name, '');
    if (written.length > 0) {
      const all = written.map(([name, value]) => this.node('attribute', element, name, value));
      element.attributes = all.filter(({ name }) => !isDeclaration(name));
      element.declarations = all.filter(({ name }) => isDeclaration(name));
    }
    element.children = this.children(source.children, element, depth + 1);
    for (const [prefix, uri] of outer) this.namespaces.set(prefix, uri);
    return element;
  }
}

function isDeclaration(name: string): boolean {
  return name === 'xmlns' || name.startsWith('xmlns:');
}

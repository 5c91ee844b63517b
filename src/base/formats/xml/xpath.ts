import { MockError, messageOf } from '../../errors/mock-error.js';
import { textOf, type XmlDocument } from './xml.js';
import { XPathReader } from './xpath-syntax.js';
import { asString, isNodes, type XPathValue } from './xpath-values.js';

export interface XPath {
  evaluate(document: XmlDocument): XPathValue;
  /** The text of each match. An expression such as `count(//a)` has one. */
  texts(document: XmlDocument): string[];
}

/**
 * XPath 1.0. A prefix missing from `namespaces` matches as written, and a name with no prefix matches in any namespace
 * unless `namespaces` has the key `''`.
 * The evaluator is our own because the usual library's cost grows with the square of a document's size.
 */
export function compileXPath(expression: string, namespaces: Readonly<Record<string, string>> = {}): XPath {
  const guarded = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw new MockError(`${JSON.stringify(expression)} is not a valid XPath: ${messageOf(error)}`);
    }
  };
  const run = guarded(() => new XPathReader(expression, new Map(Object.entries(namespaces))).read());
  const evaluate = (node: XmlDocument): XPathValue => guarded(() => run({ node, position: 1, size: 1 }));
  return {
    evaluate,
    texts(document): string[] {
      const value = evaluate(document);
      return isNodes(value) ? value.map(textOf) : [asString(value)];
    },
  };
}

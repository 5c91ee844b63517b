import { readXml } from '../../../base/formats/documents.js';
import { matchText, printXml } from '../../../base/formats/xml/print-xml.js';
import { type XmlDocument, type XmlNode, textOf as xmlText } from '../../../base/formats/xml/xml.js';
import { compileXPath } from '../../../base/formats/xml/xpath.js';
import { isNodes } from '../../../base/formats/xml/xpath-values.js';
import { isMissing, OneOrMore, Shaped, textOf, type Value } from '../values.js';
import { type Call, cached, type Helper, type HelperTable, SoftError, shown, softly, subject } from './call.js';
import { isPretty } from './json.js';

const compiledPath = cached(compileXPath);

function documentOf(call: Call, value: Value): XmlDocument {
  const document = readXml(textOf(value), call.scope.rendering.maxDepth);
  if (!document) throw new SoftError(`${shown(value)} is not valid XML.`);
  return document;
}

function nodeValue(node: XmlNode): Shaped {
  const member = (name: string): Value => {
    if (name === 'text') return xmlText(node);
    if (name === 'name') return node.kind === 'text' ? '#text' : node.name;
    if (name !== 'attributes') return undefined;
    return Object.fromEntries([...node.attributes, ...node.declarations].map((each) => [each.name, each.value]));
  };
  return new Shaped(() => matchText(node), undefined, member);
}

function select(prefix: string): Helper {
  return (call): Value => {
    const [source, path] = call.values;
    if (isMissing(source)) return '';
    const document = documentOf(call, source);
    const result = softly(() => compiledPath(prefix + textOf(path)).evaluate(document));
    if (!isNodes(result)) return result;
    if (result.length === 0) return call.options.get('default') ?? '';
    return new OneOrMore(result.map(nodeValue));
  };
}

export const XML_HELPERS: HelperTable = {
  xPath: select(''),
  soapXPath: select('/Envelope/Body/'),
  formatXml: (call) => {
    const source = subject(call);
    if (textOf(source).trim() === '') return '';
    const document = documentOf(call, source);
    return isPretty(call) ? `${printXml(document, '  ')}\n` : printXml(document, '');
  },
};

import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { parseXml } from '../../../../src/base/formats/xml/xml.js';
import { compileXPath } from '../../../../src/base/formats/xml/xpath.js';
import { makeFolder } from '../../../support/folder.js';
import { expectResultOrOwnError } from '../any-input.js';

const envelope = parseXml(
  '<s:E xmlns:s="urn:s"><s:B><m:G xmlns:m="urn:m" m:k="7"><m:id>1</m:id><id xmlns="urn:d">2<![CDATA[<]]></id></m:G></s:B></s:E>',
  10,
);
const badRequest = (text) => expect.objectContaining({ status: 400, message: expect.stringContaining(text) });

test.each([
  ['//G/id', {}, ['1', '2<']],
  ['//G/@k', {}, ['7']],
  ['//m:id', {}, ['1']],
  ['//q:id', { q: 'urn:d' }, ['2<']],
  ['//m:id', { m: 'urn:other' }, []],
  ['count(//id) * 2', {}, ['4']],
  ['//id[2]/preceding::* | /E', {}, ['12<', '1']],
])('%s with %j', (expression, namespaces, texts) => {
  expect(compileXPath(expression, namespaces).texts(envelope)).toEqual(texts);
});

test('bad XML is a 400 with its place', () => {
  expect(() => parseXml('<a>\n<b></a>', 10)).toThrow(badRequest('line 2 column 4: not valid XML'));
});

test('an entity is neither read from a file nor expanded', () => {
  const file = pathToFileURL(path.join(makeFolder({ 'note.txt': 'private' }), 'note.txt'));
  for (const declaration of [`<!ENTITY e SYSTEM "${file}">`, '<!ENTITY d "ha"><!ENTITY e "&d;&d;&d;">']) {
    expect(() => parseXml(`<!DOCTYPE a [${declaration}]><a>&e;</a>`, 10)).toThrow(badRequest('not valid XML'));
  }
});

test.each([3, 200_000])('%i levels are over a limit of 2', (depth) => {
  expect(() => parseXml('<a>'.repeat(depth) + '</a>'.repeat(depth), 2)).toThrow(badRequest('--max-depth'));
});

test('a document of 100,000 elements can be searched', () => {
  const document = parseXml(`<a>${'<b>1</b>'.repeat(100_000)}</a>`, 2);
  expect(compileXPath('sum(//b)').texts(document)).toEqual(['100000']);
});

test('any expression or document ends in a result or in our own error', () => {
  const steps = [..."/.@*[]()|,=-1 '", '//', 'id', 'm:', '::', 'parent', 'text()', 'count(', ' or '];
  expectResultOrOwnError(steps, (text) => compileXPath(text).texts(envelope));
  const markup = [...'<>/="& ;a', '<a>', '</a>', '<!--', '-->', '<![CDATA[', ']]>', '<?', '?>', '<!DOCTYPE', '&#'];
  expectResultOrOwnError(markup, (text) => parseXml(text, 5));
});

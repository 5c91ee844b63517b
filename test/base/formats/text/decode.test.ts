import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { createDecoder } from '../../../../src/base/formats/text/decode.js';
import { decodeDetected } from '../../../../src/base/formats/text/detect-encoding.js';

const TEXT = 'id,name\n1,Zoë “5 €”\n';

test.each([
  ['utf-8', false],
  ['utf-8', true],
  ['utf-16le', false],
  ['utf-16le', true],
  ['utf-16be', false],
  ['utf-16be', true],
  ['utf-32le', true],
  ['windows-1252', false],
])('%s is found (byte-order mark: %s)', (encoding, addBOM) => {
  expect(decodeDetected(iconv.encode(TEXT, encoding, { addBOM }))).toBe(TEXT);
});

test.each(['utf-8', 'utf-16le', 'gb18030'])('%s may be cut inside a character', (encoding) => {
  const bytes = iconv.encode('aé山😀z', encoding, { addBOM: true });
  for (let cut = 0; cut < bytes.length; cut++) {
    const decode = createDecoder(encoding);
    const pieces = [decode(bytes.subarray(0, cut), false), decode(bytes.subarray(cut), true)];
    expect(pieces.map(({ text }) => text).join('')).toBe('aé山😀z');
    expect(pieces.map(({ invalidAt }) => invalidAt)).toEqual([-1, -1]);
  }
});

test('a decoder tells where the bytes are not of its encoding', () => {
  expect(createDecoder('utf-8')(Buffer.from([97, 98, 0xe9, 99]), true).invalidAt).toBe(2);
});

test('a stray zero byte does not make text UTF-16', () => {
  for (const text of ['a,b\n1,x\0y', 'a,b\n1,xy\0z\n']) expect(decodeDetected(Buffer.from(text))).toBe(text);
});

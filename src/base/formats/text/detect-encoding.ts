import { isAscii, isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { decode, wholeCharacters } from './decode.js';

/** The encodings in which Windows saves text that is not Unicode: jschardet's names, and the usual ones. */
const LEGACY_ENCODINGS: Readonly<Record<string, string>> = {
  'Windows-1252': 'Windows-1252',
  'Windows-1250': 'Windows-1250',
  'Windows-1251': 'Windows-1251',
  'Windows-1253': 'Windows-1253',
  CP932: 'Shift_JIS',
  GB18030: 'GBK',
  Big5: 'Big5',
  CP949: 'EUC-KR',
};
const WESTERN = 'Windows-1252';
/** A few names fit several encodings about equally, so that jschardet alone takes `Muñoz` for Polish. */
const WESTERN_LEAD = 0.015;
/** Western text has no such word as `S³upsk`. */
const SYMBOL_IN_WORD = /\p{L}[^\p{L}\p{ASCII}\s’´·–—]\p{L}/u;
const SAMPLE_BYTES = 64 * 1024;
const UTF8_MARK = Buffer.from('\uFEFF');

/** Loaded on demand: it takes a tenth of a second. */
const jschardet = (): typeof import('jschardet') => createRequire(import.meta.url)('jschardet');

/** The Unicode encoding that a file's first bytes show, which wins over any setting. */
export function markedEncoding(head: Buffer): string | undefined {
  if (head.subarray(0, UTF8_MARK.length).equals(UTF8_MARK)) return 'utf-8';
  // iconv-lite finds the byte order. jschardet would take UTF-16 with more digits than letters for binary data.
  const isText = (encoding: string): boolean => /^(?:[ -~]|[^\0\r\n]*[\r\n])[^\0]*$/.test(decode(head, encoding).text);
  return head.includes(0) ? ['utf-16', 'utf-32'].find(isText) : undefined;
}

/** Text with a stray byte among valid accents counts as UTF-8, since any other encoding would garble them all. */
export function detectEncoding(bytes: Buffer): string {
  const marked = markedEncoding(bytes);
  if (marked || isUtf8(bytes)) return marked ?? 'utf-8';
  const count = (characters: RegExp): number => bytes.toString().match(characters)?.length ?? 0;
  if (count(/[\u0080-\ufffc]/g) > count(/\ufffd/g)) return 'utf-8';
  const options = { detectEncodings: Object.keys(LEGACY_ENCODINGS), minimumThreshold: 0 };
  const sample = linesBeyondAscii(bytes);
  const ranking = jschardet().detectAll(sample, options);
  const lead = SYMBOL_IN_WORD.test(decode(sample, WESTERN).text) ? 0 : WESTERN_LEAD;
  const [best] = ranking;
  const western = ranking.find(({ encoding }) => encoding === WESTERN)?.confidence ?? 0;
  return (best && best.confidence > western + lead && LEGACY_ENCODINGS[best.encoding ?? '']) || WESTERN;
}

/** For a file that is read whole. */
export function decodeDetected(bytes: Buffer): string {
  return decode(bytes, detectEncoding(bytes)).text;
}

/** A table may be plain ASCII for a million lines, so the sample is of the lines that are not. */
export async function detectFileEncoding(path: string): Promise<string> {
  const whole = wholeCharacters();
  const sample: Buffer[] = [];
  let [length, isFirst] = [0, true];
  for await (const piece of fs.createReadStream(path, { highWaterMark: 8 * SAMPLE_BYTES }) as AsyncIterable<Buffer>) {
    const marked = isFirst && markedEncoding(piece.subarray(0, SAMPLE_BYTES));
    if (marked) return marked;
    isFirst = false;
    const lines = linesBeyondAscii(whole(piece, false));
    sample.push(lines);
    length += lines.length;
    if (length > SAMPLE_BYTES) return detectEncoding(Buffer.concat(sample));
  }
  return detectEncoding(Buffer.concat([...sample, whole(Buffer.alloc(0), true)]));
}

function linesBeyondAscii(bytes: Buffer): Buffer {
  const lines = isAscii(bytes) ? [] : bytes.toString('latin1').split(/(?<=[\r\n])/);
  return Buffer.from(lines.filter((line) => /[\x80-\xff]/.test(line)).join(''), 'latin1');
}

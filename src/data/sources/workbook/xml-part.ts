import { Parser } from 'saxen';
import { type Archive, damaged } from './archive.js';

/** No tag or text of a real workbook comes near this: a cell holds 32,767 characters. */
const MOST_TOKEN_LENGTH = 4 * 1024 * 1024;
const ENTITY = /&(?:#x([\da-f]{1,6})|#(\d{1,7})|(amp|lt|gt|quot|apos));/gi;
const NAMED: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** As written: `decodeXml` those that may hold text. */
export type Attributes = Readonly<Record<string, string | undefined>>;

/** Elements are named without their prefix, since some programs write `x:c` for `c`. */
export interface XmlListener {
  open(name: string, attributes: () => Attributes | false): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** saxen's own decoder breaks characters past U+FFFF. */
export function decodeXml(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(ENTITY, (written, hex?: string, decimal?: string, name?: string) => {
    const code = hex ? Number.parseInt(hex, 16) : Number(decimal);
    return name ? (NAMED[name] ?? written) : code <= 0x10ffff ? String.fromCodePoint(code) : written;
  });
}

const localName = (name: string): string => (name.length > 2 ? name.slice(name.indexOf(':') + 1) : name);

/** Tells the listener of a part's XML, and yields the characters read so far after each piece. */
export async function* streamXml(archive: Archive, part: string, listener: XmlListener): AsyncGenerator<number> {
  let [read, readAtTag] = [0, 0];
  // `mc:Choice` holds one program's extension, and the `mc:Fallback` after it the same thing for all others.
  let choices = 0;
  const parser = new Parser()
    .on('error', (error) => {
      throw new Error(`${part}: ${error.message}`);
    })
    .on('openTag', (tag, attributes) => {
      readAtTag = read;
      const name = localName(tag);
      if (name === 'Choice') choices++;
      if (choices === 0) listener.open(name, attributes);
    })
    .on('closeTag', (tag) => {
      const name = localName(tag);
      if (choices === 0) listener.close?.(name);
      if (name === 'Choice') choices--;
    })
    .on('text', (text) => listener.text?.(decodeXml(text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text)))
    .on('cdata', (text) => listener.text?.(text));
  try {
    for await (const text of archive.text(part)) {
      read += text.length;
      parser.write(text);
      if (read - readAtTag > MOST_TOKEN_LENGTH) throw new Error(`${part} holds a text of over 4 MB`);
      yield read;
    }
    parser.end();
  } catch (error) {
    throw damaged(archive.file, error);
  }
}

export async function readXml(archive: Archive, part: string, listener: XmlListener): Promise<void> {
  for await (const _ of streamXml(archive, part, listener));
}

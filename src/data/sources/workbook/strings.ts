import type { Archive } from './archive.js';
import { readXml } from './xml-part.js';

/** How a workbook writes a character that XML cannot hold. */
const ESCAPED = /_x([\da-fA-F]{4})_/g;

export function unescapeText(text: string): string {
  if (!text.includes('_x')) return text;
  return text.replace(ESCAPED, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** The texts that cells refer to by number. Their runs of formatting are joined, and reading aids left out. */
export async function readSharedStrings(archive: Archive, part: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  if (part === undefined) return strings;
  let [text, inText, inPhonetic] = ['', false, false];
  await readXml(archive, part, {
    open(name): void {
      if (name === 'rPh') inPhonetic = true;
      inText = name === 't' && !inPhonetic;
    },
    text(piece): void {
      if (inText) text += piece;
    },
    close(name): void {
      inText = false;
      if (name === 'rPh') inPhonetic = false;
      if (name !== 'si') return;
      strings.push(unescapeText(text));
      text = '';
    },
  });
  return strings;
}

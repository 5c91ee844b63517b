import type { Contents } from '../contents.js';
import { Archive } from './archive.js';
import { readBook, type Sheet } from './book.js';
import { streamXml, type XmlListener } from './xml-part.js';

/** The tables of a workbook: its visible sheets that have data. If there is only one, it takes the file's name. */
export async function listContents(path: string, file: string, name: string): Promise<Contents> {
  const archive = await Archive.open(path, file);
  try {
    const used: string[] = [];
    const skipped: Contents['skipped'][number][] = [];
    for (const sheet of (await readBook(archive)).sheets) {
      const cause = sheet.isHidden ? 'is hidden' : (await hasData(archive, sheet)) ? undefined : 'is empty';
      if (cause)
        skipped.push({ name: sheet.name, reason: `${file}, sheet ${sheet.name} is not read, because it ${cause}.` });
      else used.push(sheet.name);
    }
    const [first] = used;
    if (first === undefined)
      return { tables: [], skipped: [...skipped, { name, reason: `${file} has no visible sheet with data.` }] };
    if (used.length > 1) return { tables: used.map((part) => ({ name: part.trim(), part })), skipped };
    const reason = `${file} has one sheet of data, so its table is "${name}".`;
    if (first.toLowerCase() !== name.toLowerCase()) skipped.push({ name: first, reason });
    return { tables: [{ name, part: first }], skipped };
  } finally {
    archive.close();
  }
}

/** Reads only as far as the first cell that holds something. */
async function hasData(archive: Archive, { part }: Sheet): Promise<boolean> {
  let [inData, isFound] = [false, false];
  const listener: XmlListener = {
    open(name): void {
      inData ||= name === 'sheetData';
    },
    close(name): void {
      inData &&= name !== 'sheetData';
    },
    text(text): void {
      isFound ||= inData && text.trim() !== '';
    },
  };
  for await (const _ of streamXml(archive, part, listener)) if (isFound) break;
  return isFound;
}

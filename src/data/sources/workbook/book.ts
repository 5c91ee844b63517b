import path from 'node:path';
import { MockError } from '../../../base/errors/mock-error.js';
import type { Epoch } from '../inference/day-numbers.js';
import type { Archive } from './archive.js';
import { decodeXml, readXml } from './xml-part.js';

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

/** What a workbook says of itself: its sheets, and the parts that they share. */
export interface Book {
  readonly sheets: readonly Sheet[];
  readonly epoch: Epoch;
  /** The program that wrote it asks a spreadsheet to work out the formulas. */
  readonly needsCalculation: boolean;
  readonly stylesPart: string | undefined;
  readonly stringsPart: string | undefined;
}

interface Link {
  readonly id: string | undefined;
  /** The last word of its type's URL, which is the same in both editions of the standard. */
  readonly type: string;
  readonly part: string;
}

async function linksOf(archive: Archive, source: string): Promise<Link[]> {
  const folder = path.posix.dirname(`/${source}`);
  const part = path.posix.join(folder, '_rels', `${path.posix.basename(source)}.rels`).slice(1);
  const links: Link[] = [];
  if (archive.sizeOf(part) === undefined) return links;
  await readXml(archive, part, {
    open(name, attributes): void {
      const { Id: id, Type: type = '', Target: target } = attributes() || {};
      if (name !== 'Relationship' || target === undefined) return;
      const written = decodeXml(target).replaceAll('\\', '/');
      const absolute = path.posix.join(written.startsWith('/') ? '/' : folder, written);
      links.push({ id, type: path.posix.basename(type), part: absolute.slice(1) });
    },
  });
  return links;
}

const isTrue = (attribute: string | undefined): boolean => attribute === '1' || attribute === 'true';

export async function readBook(archive: Archive): Promise<Book> {
  const main = (await linksOf(archive, '')).find(({ type }) => type === 'officeDocument')?.part ?? 'xl/workbook.xml';
  if (archive.sizeOf(main) === undefined || !/(?:^|\/)workbook[^/]*\.xml$/i.test(main)) {
    throw new MockError(
      `${archive.file}: this zip file is not an Excel workbook. Save it as .xlsx from a spreadsheet.`,
    );
  }
  const links = await linksOf(archive, main);
  const worksheets = new Map(links.flatMap(({ id, type, part }) => (type === 'worksheet' ? [[id, part]] : [])));
  const sheets: Sheet[] = [];
  let epoch: Epoch = 1900;
  let needsCalculation = false;
  await readXml(archive, main, {
    open(name, attributes): void {
      const all = attributes() || {};
      if (name === 'workbookPr' && isTrue(all.date1904)) epoch = 1904;
      if (name === 'calcPr') needsCalculation = isTrue(all.fullCalcOnLoad);
      if (name !== 'sheet') return;
      const part = worksheets.get(Object.entries(all).find(([key]) => key.endsWith(':id'))?.[1]);
      if (part)
        sheets.push({ name: decodeXml(all.name ?? ''), part, isHidden: (all.state ?? 'visible') !== 'visible' });
    },
  });
  const partOf = (wanted: string): string | undefined =>
    links.find(({ type, part }) => type === wanted && archive.sizeOf(part) !== undefined)?.part;
  return { sheets, epoch, needsCalculation, stylesPart: partOf('styles'), stringsPart: partOf('sharedStrings') };
}

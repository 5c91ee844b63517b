import fs from 'node:fs';
import { strToU8, zipSync } from 'fflate';

/** A workbook that `fixtures/make.py` wrote. */
export const fixture = (name) => fs.readFileSync(new URL(`fixtures/${name}.xlsx`, import.meta.url));

const TYPES = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** A string that starts with `<` is the cell's XML. Any other is inline text. */
function cellXml(cell) {
  if (cell === null) return '<c/>';
  if (typeof cell === 'number') return `<c><v>${cell}</v></c>`;
  return cell.startsWith('<') ? cell : `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
}

/** A workbook of one sheet, for what no program writes on request. Style 1 has `formats[0]`, and so on. */
export function book(rows, { formats = [], strings = '', after = '', parts = {}, level = 6 } = {}) {
  const links = ['worksheet', 'styles', 'sharedStrings'].map(
    (type) => `<Relationship Id="${type}" Type="${TYPES}/${type}" Target="${type}.xml"/>`,
  );
  const codes = formats.map((code, at) => `<numFmt numFmtId="${164 + at}" formatCode='${code}'/>`);
  const styles = formats.map((_, at) => `<xf numFmtId="${164 + at}"/>`);
  const data = rows.map((row) => `<row>${row.map(cellXml).join('')}</row>`);
  const files = {
    'xl/workbook.xml': '<workbook><sheets><sheet name="Data" r:id="worksheet"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellXfs><xf/>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst>${strings}</sst>`,
    'xl/worksheet.xml': `<worksheet><sheetData>${data.join('')}</sheetData>${after}</worksheet>`,
    ...parts,
  };
  const entries = Object.entries(files).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level }));
}

/** The same file, whose directory says that the sheet unpacks to `size` bytes. */
export function claiming(size, bytes) {
  const copy = Buffer.from(bytes);
  // The name starts at byte 46 of a directory entry, and the size at byte 24.
  copy.writeUInt32LE(size, copy.lastIndexOf('xl/worksheet.xml') - 46 + 24);
  return copy;
}

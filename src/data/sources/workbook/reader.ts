import { MockError } from '../../../base/errors/mock-error.js';
import type { ReadEvent } from '../../model/table.js';
import type { PartOptions } from '../contents.js';
import { type Header, readHeader } from '../headers/header.js';
import { footerWarning } from '../headers/row-shapes.js';
import type { TableOptions } from '../options.js';
import { readValues, type ValueBatch } from '../values/read-values.js';
import { textOf, type Value } from '../values/value.js';
import { Archive } from './archive.js';
import { readBook } from './book.js';
import { columnLetter } from './cell-names.js';
import { listContents } from './contents.js';
import { type Merge, MergeFiller, readMerges } from './merges.js';
import { readFormats } from './number-formats.js';
import { type Shared, SheetCells, type SheetRows } from './sheet-cells.js';
import { findSheetHeader, HEAD_ROWS, type SheetHeader } from './sheet-header.js';
import { readSharedStrings } from './strings.js';
import { streamXml } from './xml-part.js';

/** Characters of XML that make one batch of rows. */
const BATCH_LENGTH = 256 * 1024;
/** Such as `</f><v>9`: any result but 0. */
const FORMULA_WITH_RESULT = /<\/(?:\w+:)?f>\s*<(?:\w+:)?v>(?:[^0<]|0[^<])/;

/** Reads one sheet of a workbook. It is a `TableReader`. */
export async function* readTable(options: PartOptions): AsyncGenerator<ReadEvent> {
  const { path, file, name } = options;
  const archive = await Archive.open(path, file);
  try {
    const { sheets, epoch, needsCalculation, stringsPart, stylesPart } = await readBook(archive);
    // A workbook that could not be listed has no sheet's name here. Listing it again gives the cause.
    const wanted = options.part ?? (await listContents(path, file, name)).tables.find((one) => one.name === name)?.part;
    const sheet = sheets.find((one) => one.name === wanted);
    if (!sheet) throw new MockError(`${file}: the file changed while it was being read.`);
    const [strings, formats, merges, uncalculated] = await Promise.all([
      readSharedStrings(archive, stringsPart),
      readFormats(archive, stylesPart),
      readMerges(archive, sheet.part),
      needsCalculation ? uncalculatedFormulas(archive, sheet.part) : ('none' as const),
    ]);
    const rows = new SheetReader(
      { ...options, sheet: sheet.name },
      archive,
      sheet.part,
      { strings, formats, epoch, uncalculated },
      merges,
    );
    yield* readValues({
      options: rows.options,
      format: { name: 'sheet', epoch },
      batches: () => rows.batches(),
      warnings: () => rows.warnings,
    });
  } finally {
    archive.close();
  }
}

async function uncalculatedFormulas(archive: Archive, part: string): Promise<Shared['uncalculated']> {
  let rest = '';
  for await (const piece of archive.text(part)) {
    if (FORMULA_WITH_RESULT.test(rest + piece)) return 'some';
    rest = piece.slice(-40);
  }
  return 'all';
}

/** A sheet's rows below its header. */
class SheetReader {
  readonly options: TableOptions;
  warnings: readonly string[] = [];
  private header: Header | undefined;

  constructor(
    options: TableOptions,
    private readonly archive: Archive,
    private readonly part: string,
    private readonly shared: Shared,
    private readonly merges: readonly Merge[],
  ) {
    const letterOf = (column: string): string | undefined => {
      const index = this.header?.columns.findIndex(({ name }) => name === column) ?? -1;
      return index < 0 ? undefined : columnLetter(index);
    };
    this.options = { ...options, letterOf };
  }

  async *batches(): AsyncGenerator<ValueBatch> {
    const cells = new SheetCells(this.options, this.shared);
    let top: SheetHeader | undefined;
    let filler: MergeFiller | undefined;
    let [count, last]: [number, { row: Value[]; line: number }?] = [0];
    for await (const { rows, lines, bytesRead } of this.pieces(cells)) {
      top ??= findSheetHeader(this.options, { rows, lines }, this.merges);
      const { line: headerLine, names } = top;
      filler ??= new MergeFiller(this.merges.filter((merge) => merge.top > headerLine));
      const above = lines.findLastIndex((line) => line <= headerLine) + 1;
      const batch = { rows: rows.slice(above), lines: lines.slice(above), bytesRead };
      let width = names.length;
      for (const [at, row] of batch.rows.entries()) {
        last = { row, line: batch.lines[at] ?? 0 };
        filler.fill(row, last.line, names.length);
        width = Math.max(width, row.length);
      }
      count += batch.rows.length;
      if (!this.header || width > this.header.columns.length) {
        const header = [...names, ...Array<string>(width - names.length).fill('')];
        this.header = readHeader(this.options, { header, headerLine: Math.max(1, headerLine) });
      }
      yield { ...batch, header: this.header };
    }
    const footer = last && count > 1 ? footerWarning(this.options, last.row.map(textOf), last.line) : [];
    this.warnings = [...(top?.warnings ?? []), ...(this.header?.warnings ?? []), ...cells.warnings(), ...footer];
  }

  /** At least one, and the first holds rows enough to find the header. */
  private async *pieces(cells: SheetCells): AsyncGenerator<SheetRows & { readonly bytesRead: number }> {
    const { archive, part } = this;
    const packing = archive.packedBytes / (archive.sizeOf(part) || 1);
    let given = 0;
    for await (const read of streamXml(archive, part, cells)) {
      if (read - given < BATCH_LENGTH || (given === 0 && cells.rowCount < HEAD_ROWS)) continue;
      given = read;
      yield { ...cells.take(), bytesRead: read * packing };
    }
    yield { ...cells.take(), bytesRead: archive.packedBytes };
  }
}

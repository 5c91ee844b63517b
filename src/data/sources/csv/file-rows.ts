import { errorAt, MockError } from '../../../base/errors/mock-error.js';
import { decodeFile, type TextPiece } from '../../../base/formats/text/decode-file.js';
import { type Header, readHeader } from '../headers/header.js';
import { RowShapes } from '../headers/row-shapes.js';
import { NULL_WORDS, type NullValues } from '../inference/null-words.js';
import { placeOf, settingName, type TableOptions } from '../options.js';
import { findLayout, type Layout, quoteFault } from './layout.js';
import { csvParser } from './parser.js';
import { countLineBreaks, RecordStream, type Records } from './records.js';

/** How zip files (.xlsx, .ods) start. Older workbooks are told by their zero bytes. */
const ZIP_START = 'PK\x03\x04';
/** The layout is found from this many lines, however long they are, up to `MAX_HEAD_LENGTH` characters. */
const HEAD_LINES = 30;
const MAX_HEAD_LENGTH = 4 * 1024 * 1024;
const BEYOND_ASCII = /[\u0080-\uffff]/;

export interface FileShape {
  readonly layout: Layout;
  readonly header: Header;
  readonly shapes: RowShapes;
}

export interface RowBatch extends Records {
  readonly file: FileShape;
  readonly bytesRead: number;
  /** The first line so far that is not ASCII. */
  readonly firstAccentLine: number | undefined;
}

/** One pass over a file: its rows of text below the header, in at least one batch. */
export async function* fileRows(
  options: TableOptions,
  encoding: string,
  nullValues: NullValues | undefined,
): AsyncGenerator<RowBatch> {
  let head = '';
  let firstAccentLine: number | undefined;
  let opened: { readonly file: FileShape; readonly stream: RecordStream } | undefined;
  for await (const piece of pieces(options, encoding)) {
    const { invalidAt, isLast, bytesRead } = piece;
    let { text } = piece;
    const lineAt = (at: number): number =>
      opened?.stream.lineAfter(text.slice(0, at)) ?? countLineBreaks(head + text.slice(0, at)) + 1;
    if (text.includes('\0') || (!opened && text.startsWith(ZIP_START))) {
      const place = placeOf(options, lineAt(Math.max(0, text.indexOf('\0'))));
      throw new MockError(`${place}: this holds bytes that are not text. If it is a spreadsheet, save it as CSV.`);
    }
    if (invalidAt >= 0) {
      const fix = piece.isMarked ? '' : `, or set ${settingName(options, 'encoding')} to its encoding`;
      const cause = `a character here is not valid ${piece.encoding}. Save the file as CSV in UTF-8${fix}.`;
      throw new MockError(`${placeOf(options, lineAt(invalidAt))}: ${cause}`);
    }
    if (firstAccentLine === undefined && BEYOND_ASCII.test(text)) firstAccentLine = lineAt(text.search(BEYOND_ASCII));
    // DOS programs end a file with Ctrl-Z.
    if (isLast && text.endsWith('\x1a')) text = text.slice(0, -1);
    if (!opened) {
      head += text;
      if (!isLast && head.length < MAX_HEAD_LENGTH && countLineBreaks(head) < HEAD_LINES) continue;
      const layout = findLayout(options, head, isLast);
      const header = readHeader(options, layout);
      const file = { layout, header, shapes: new RowShapes(options, layout, header) };
      const nullWords = new Set(options.settings.nullValues ?? NULL_WORDS);
      opened = { file, stream: new RecordStream(csvParser({ ...layout, nullWords })) };
      text = head;
    }
    const { file, stream } = opened;
    const { fault, ...all } = stream.push(text, isLast);
    if (fault) throw quoteFault(options, fault, file.header.columns[fault.cellIndex]?.name);
    const records = file.shapes.select(all);
    nullValues?.empty(records.rows);
    file.shapes.checkKeys(records);
    yield { ...records, file, bytesRead, firstAccentLine };
  }
}

async function* pieces(options: TableOptions, encoding: string): AsyncGenerator<TextPiece> {
  try {
    yield* decodeFile(options.path, encoding);
  } catch (error) {
    // A system error keeps its code, by which a locked file is told.
    throw error instanceof MockError ? errorAt(`${options.file}: ${settingName(options, 'encoding')}`, error) : error;
  }
}

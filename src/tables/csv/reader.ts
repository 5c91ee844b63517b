import { FALLBACK_ENCODING } from '../../formats/text/decode.js';
import { MockError } from '../../problems/mock-error.js';
import type { Cell, ReadEvent } from '../table.js';
import { candidates } from './candidates.js';
import { ColumnEvidence } from './column-evidence.js';
import { type ObservedColumn, type TypedColumn, typeColumns } from './column-types.js';
import { EncodingError, type FileShape, fileRows, type RowBatch } from './file-rows.js';
import { type CsvOptions, placeOf, settingName } from './options.js';

/** Reads a CSV file with a header. It is a `TableReader`. */
export async function* readTable(options: CsvOptions): AsyncGenerator<ReadEvent> {
  try {
    yield* readAs(options, options.settings.encoding ?? 'utf-8', []);
  } catch (error) {
    if (!(error instanceof EncodingError && error.mayBeAnother)) throw error;
    const cause = 'this is not UTF-8, so the file was read as Windows-1252.';
    const fix = `If its letters look wrong, save it as UTF-8 or set ${settingName(options, 'encoding')}.`;
    yield* readAs(options, FALLBACK_ENCODING, [`${placeOf(options, error.line)}: ${cause} ${fix}`]);
  }
}

/** Rows go out with the types of the first batch. If a later cell changes one, the file is read a second time. */
async function* readAs(options: CsvOptions, encoding: string, warnings: readonly string[]): AsyncGenerator<ReadEvent> {
  let file: FileShape | undefined;
  let columns: readonly ObservedColumn[] = [];
  let typed: readonly TypedColumn[] = [];
  let isGuessGood = true;
  for await (const batch of fileRows(options, encoding)) {
    const isFirst = file === undefined;
    file = batch.file;
    if (isFirst) columns = observedColumns(options, file);
    for (const { evidence } of columns) evidence.observe(batch);
    const before = typed;
    typed = typeColumns(options, columns, file.layout.delimiter);
    if (isFirst) yield startEvent(file, typed);
    else isGuessGood &&= readAlike(before, typed);
    isGuessGood &&= !typed.some(({ doubt }) => doubt?.isError);
    if (isGuessGood && batch.rows.length > 0) yield rowsEvent(options, batch, typed);
  }
  if (!file) throw new Error('a file gives at least one batch');
  const doubts = typed.flatMap(({ doubt }) => doubt ?? []);
  const fatal = doubts.find(({ isError }) => isError);
  if (fatal) throw new MockError(fatal.message);
  if (!isGuessGood) {
    yield startEvent(file, typed);
    for await (const batch of fileRows(options, encoding)) {
      if (batch.rows.length > 0) yield rowsEvent(options, batch, typed);
    }
  }
  const ofShape = [...file.layout.warnings, ...file.shapes.warnings(), ...unnamedWarnings(options, columns)];
  yield { kind: 'end', warnings: [...warnings, ...ofShape, ...doubts.map(({ message }) => message)] };
}

function observedColumns(options: CsvOptions, { header }: FileShape): ObservedColumn[] {
  return header.columns.map((column, index) => ({
    ...column,
    evidence: new ColumnEvidence(index, candidates(options, column.name, column.declared)),
  }));
}

function readAlike(before: readonly TypedColumn[], after: readonly TypedColumn[]): boolean {
  return before.length === after.length && before.every(({ reading }, at) => reading === after[at]?.reading);
}

function startEvent({ header }: FileShape, typed: readonly TypedColumn[]): ReadEvent {
  return { kind: 'start', schema: { columns: typed.map(({ column }) => column), primaryKey: header.primaryKey } };
}

function rowsEvent(options: CsvOptions, batch: RowBatch, typed: readonly TypedColumn[]): ReadEvent {
  const { rows, lines, bytesRead } = batch;
  const cells = new Array<Cell>(rows.length * typed.length).fill(null);
  for (const [offset, { index, reading }] of typed.entries()) {
    for (let at = 0; at < rows.length; at++) {
      const written = rows[at]?.[index] ?? '';
      const cell = reading ? written.trim() : written;
      if (cell === '') continue;
      const value = reading ? reading.read(cell) : cell;
      if (value === undefined) throw new MockError(`${options.file}: the file changed while it was being read.`);
      cells[at * typed.length + offset] = value;
    }
  }
  return { kind: 'rows', cells, lines, bytesRead };
}

function unnamedWarnings(options: CsvOptions, columns: readonly ObservedColumn[]): string[] {
  return columns.flatMap(({ name, isUnnamed, evidence: { first, index } }) => {
    if (!isUnnamed || !first) return [];
    const cause = `column ${index + 1} holds data but has no name, so it is called "${name}". Name it in the header.`;
    return `${placeOf(options, first.line)}: ${cause}`;
  });
}

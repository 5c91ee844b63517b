import { MockError } from '../../../base/errors/mock-error.js';
import { detectFileEncoding } from '../../../base/formats/text/detect-encoding.js';
import type { Cell, ReadEvent } from '../../model/table.js';
import { unnamedWarning } from '../headers/header.js';
import { candidates } from '../inference/candidates.js';
import { type ColumnChecks, columnChecks } from '../inference/column-checks.js';
import { ColumnEvidence } from '../inference/column-evidence.js';
import { type ObservedColumn, type TypedColumn, typeColumns } from '../inference/column-types.js';
import { fromTextFormula, isNullWord, NullValues, nullWordsOf } from '../inference/null-words.js';
import { plainInteger } from '../inference/numbers.js';
import { placeOf, settingName, type TableOptions } from '../options.js';
import { type FileShape, fileRows, type RowBatch } from './file-rows.js';

/** Reads a CSV file with a header. It is a `TableReader`. */
export async function* readTable(options: TableOptions): AsyncGenerator<ReadEvent> {
  yield* readAs(options, options.settings.encoding ?? (await detectFileEncoding(options.path)));
}

/** Rows go out with the types of the first batch. If a later cell changes one, the file is read a second time. */
async function* readAs(
  options: TableOptions,
  encoding: string,
  nullValues = options.settings.nullValues && new NullValues(options.settings.nullValues),
): AsyncGenerator<ReadEvent> {
  let file: FileShape | undefined;
  let firstAccentLine: number | undefined;
  let columns: readonly ObservedColumn[] = [];
  let typed: readonly TypedColumn[] = [];
  let checks: readonly ColumnChecks[] = [];
  let isGuessGood = true;
  const start = ({ header }: FileShape): ReadEvent => {
    checks = typed.map(({ column }) => columnChecks(options, column, true));
    return { kind: 'start', schema: { columns: typed.map(({ column }) => column), primaryKey: header.primaryKey } };
  };
  const rows = (batch: RowBatch): ReadEvent => {
    for (const [at, { index }] of typed.entries()) checks[at]?.observe(batch.lines, (row) => batch.rows[row]?.[index]);
    return {
      kind: 'rows',
      cells: cellsOf(options, batch, typed, columns),
      lines: batch.lines,
      bytesRead: batch.bytesRead,
    };
  };
  for await (const batch of fileRows(options, encoding, nullValues)) {
    const isFirst = file === undefined;
    ({ file, firstAccentLine } = batch);
    if (isFirst) columns = observedColumns(options, file);
    for (const { evidence } of columns) evidence.observe(batch);
    const before = typed;
    typed = typeColumns(options, columns, file.layout.delimiter);
    if (isFirst) yield start(file);
    else isGuessGood &&= readAlike(before, typed);
    isGuessGood &&= !typed.some(({ doubt }) => doubt?.isError);
    if (isGuessGood && batch.rows.length > 0) yield rows(batch);
  }
  if (!file) throw new Error('a file gives at least one batch');
  if (nullValues?.wasMisled) {
    nullValues.startAgain();
    return yield* readAs(options, encoding, nullValues);
  }
  const fatal = typed.find(({ doubt }) => doubt?.isError)?.doubt;
  if (fatal) throw new MockError(fatal.message);
  if (!isGuessGood) {
    yield start(file);
    for await (const batch of fileRows(options, encoding, nullValues)) if (batch.rows.length > 0) yield rows(batch);
  }
  const unnamed = columns.flatMap((column) =>
    unnamedWarning(options, column, column.evidence.index, column.evidence.first),
  );
  const ofShape = [...file.layout.warnings, ...file.header.warnings, ...file.shapes.warnings(), ...unnamed];
  const ofTypes = typed.flatMap(({ doubt }, at) => checks[at]?.warnings(doubt?.message) ?? doubt?.message ?? []);
  yield {
    kind: 'end',
    warnings: [...encodingWarning(options, encoding, firstAccentLine), ...ofShape, ...ofTypes],
    columns: typed.map(({ column }, at) => ({ ...column, ...checks[at]?.facts() })),
  };
}

function encodingWarning(options: TableOptions, encoding: string, line = 1): string[] {
  if (options.settings.encoding !== undefined || /^utf/i.test(encoding)) return [];
  const fix = `If its letters look wrong, save it as UTF-8 or set ${settingName(options, 'encoding')}.`;
  return [`${placeOf(options, line)}: this is not UTF-8, so the file was read as ${encoding}. ${fix}`];
}

function observedColumns(options: TableOptions, { header }: FileShape): ObservedColumn[] {
  return header.columns.map((column, index) => {
    const { name, declared } = column;
    const nullWords = nullWordsOf(
      options.settings.nullValues !== undefined,
      header.primaryKey.includes(name),
      declared,
    );
    const evidence = new ColumnEvidence(index, candidates(options, name, declared), nullWords, declared !== undefined);
    return { ...column, evidence };
  });
}

function readAlike(before: readonly TypedColumn[], after: readonly TypedColumn[]): boolean {
  return before.length === after.length && before.every(({ reading }, at) => reading === after[at]?.reading);
}

function cellsOf(
  options: TableOptions,
  { rows }: RowBatch,
  typed: readonly TypedColumn[],
  columns: readonly ObservedColumn[],
): Cell[] {
  const cells = new Array<Cell>(rows.length * typed.length).fill(null);
  for (const [offset, { index, reading }] of typed.entries()) {
    const nullWords = columns[index]?.evidence.nullWords ?? new Set();
    const isNumeric = reading?.decimalMark !== undefined;
    for (let at = 0; at < rows.length; at++) {
      const written = rows[at]?.[index] ?? '';
      const plain = isNumeric ? plainInteger(written) : undefined;
      if (plain !== undefined) {
        cells[at * typed.length + offset] = plain;
        continue;
      }
      const cell = reading ? fromTextFormula(written.trim()).trim() : fromTextFormula(written);
      if (cell === '' && (reading || written === '' || !options.settings.emptyText)) continue;
      if (reading && isNullWord(cell, nullWords)) continue;
      const value = reading ? reading.read(cell) : cell;
      if (value === undefined) throw new MockError(`${options.file}: the file changed while it was being read.`);
      cells[at * typed.length + offset] = value;
    }
  }
  return cells;
}

import { MockError } from '../../../base/errors/mock-error.js';
import type { Epoch } from '../inference/day-numbers.js';
import { type Origin, placeIn } from '../places.js';
import type { Value } from '../values/value.js';
import { MOST_UNPACKED_BYTES } from './archive.js';
import { columnIndex, columnLetter, MOST_SHEET_COLUMNS } from './cell-names.js';
import { isoValue, type NumberFormat, numberValue } from './number-formats.js';
import { unescapeText } from './strings.js';
import type { Attributes, XmlListener } from './xml-part.js';

/** What a sheet's cells refer to. */
export interface Shared {
  readonly strings: readonly string[];
  readonly formats: readonly NumberFormat[];
  readonly epoch: Epoch;
  /** XlsxWriter stores 0 for a formula whose result it was not given. `some` formulas of the sheet have another. */
  readonly uncalculated: 'none' | 'some' | 'all';
}

export interface SheetRows {
  readonly rows: Value[][];
  readonly lines: number[];
}

/** Cells of one column that are null or in doubt for one cause. */
interface CellWarning {
  readonly place: string;
  readonly cause: string;
  count: number;
}

const NO_RESULT =
  'the formula has no stored result, so the cell is null. Open the workbook in a spreadsheet and save it.';

const DOUBTFUL_ZERO =
  'the formula has the stored result 0, but may never have been worked out. Open the workbook in a spreadsheet and save it.';

/** Turns a sheet's XML into rows of values. Rows that hold nothing are left out. */
export class SheetCells implements XmlListener {
  private taken: SheetRows = { rows: [], lines: [] };
  private readonly cellWarnings = new Map<string, CellWarning>();
  private row: Value[] = [];
  private isRowUsed = false;
  private line = 0;
  private index = -1;
  private cell: Attributes = {};
  private written = '';
  private hasFormula = false;
  private hasInlineText = false;
  private inValue = false;
  private inPhonetic = false;
  private textLength = 0;

  constructor(
    private readonly origin: Origin,
    private readonly shared: Shared,
  ) {}

  get rowCount(): number {
    return this.taken.rows.length;
  }

  /** The rows that have ended since the last call. */
  take(): SheetRows {
    const { taken } = this;
    this.taken = { rows: [], lines: [] };
    return taken;
  }

  warnings(): string[] {
    return [...this.cellWarnings.values()].map(
      ({ place, cause, count }) => `${place}${count > 1 ? ` (and ${count - 1} more)` : ''}: ${cause}`,
    );
  }

  open(name: string, attributes: () => Attributes | false): void {
    if (name === 'c') {
      this.cell = attributes() || {};
      this.index = this.cell.r ? columnIndex(this.cell.r) : this.index + 1;
      this.written = '';
      this.hasFormula = false;
      this.hasInlineText = false;
    } else if (name === 'v') this.inValue = !this.hasInlineText;
    else if (name === 't') this.inValue = !this.inPhonetic && (this.hasInlineText || this.written === '');
    else if (name === 'is') {
      // A cell may have both a value and inline text. Its type says which counts.
      this.hasInlineText = this.cell.t === 'inlineStr';
      if (this.hasInlineText) this.written = '';
    } else if (name === 'row') {
      const { r } = attributes() || {};
      this.line = Number(r) || this.line + 1;
      this.index = -1;
    } else if (name === 'f') this.hasFormula = true;
    else if (name === 'rPh') this.inPhonetic = true;
  }

  text(text: string): void {
    if (this.inValue) this.written += text;
  }

  close(name: string): void {
    this.inValue = false;
    if (name === 'c') this.endCell();
    else if (name === 'rPh') this.inPhonetic = false;
    else if (name === 'row') {
      if (this.isRowUsed) {
        this.taken.rows.push(this.row);
        this.taken.lines.push(this.line);
      }
      this.row = [];
      this.isRowUsed = false;
    }
  }

  private endCell(): void {
    const value = this.written === '' ? this.nothing() : this.value();
    if (value === undefined || this.index < 0 || this.index >= MOST_SHEET_COLUMNS) {
      throw new MockError(`${this.place()}: the cell is damaged. Save the workbook again.`);
    }
    if (value === null || value === '') return;
    while (this.row.length < this.index) this.row.push(null);
    this.row[this.index] = value;
    this.isRowUsed ||= typeof value !== 'string' || value.trim() !== '';
    // One long text that every cell shares takes no room until it is in a table.
    if (typeof value === 'string') this.textLength += value.length;
    if (this.textLength > MOST_UNPACKED_BYTES) {
      throw new MockError(`${this.place()}: the cells up to here unpack to over 512 MB, which is refused.`);
    }
  }

  private nothing(): null {
    return this.hasFormula && this.cell.t !== 'str' ? this.warn('result', NO_RESULT) : null;
  }

  private value(): Value | undefined {
    const { written, shared } = this;
    switch (this.cell.t) {
      case 's':
        return shared.strings[Number(written)];
      case 'str':
      case 'inlineStr':
        return unescapeText(written);
      case 'b':
        return written === '1' || written === 'true';
      case 'e':
        return this.warn('error', `the cell holds the error ${written.slice(0, 20)}, so it is null.`);
      case 'd':
        return isoValue(written, this.format(), shared.epoch);
      default:
        if (this.hasFormula && written === '0' && shared.uncalculated !== 'none') {
          if (shared.uncalculated === 'all') return this.warn('result', NO_RESULT);
          this.warn('zero', DOUBTFUL_ZERO);
        }
        return numberValue(written, this.format(), shared.epoch);
    }
  }

  private format(): NumberFormat {
    return this.shared.formats[Number(this.cell.s ?? 0)] ?? 'number';
  }

  /** The row counts, though all its cells may be null. */
  private warn(kind: string, cause: string): null {
    const key = `${kind} ${this.index}`;
    const warning = this.cellWarnings.get(key) ?? { place: this.place(), cause, count: 0 };
    warning.count++;
    this.cellWarnings.set(key, warning);
    this.isRowUsed = true;
    while (this.row.length <= Math.min(this.index, MOST_SHEET_COLUMNS)) this.row.push(null);
    return null;
  }

  private place(): string {
    return placeIn(this.origin, this.line, this.index < 0 ? undefined : columnLetter(this.index));
  }
}

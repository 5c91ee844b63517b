import type { Cell, ColumnType } from '../../model/table.js';
import type { Records } from '../csv/records.js';
import { fromTextFormula, isNullWord } from './null-words.js';
import { plainInteger } from './numbers.js';
import type { Reading } from './reading.js';

/** A cell to quote in a message. */
export interface CellOnLine {
  readonly line: number;
  readonly cell: string;
}

/** The type of the cells around the one that no reading fits. */
export interface Neighbours {
  readonly type: ColumnType;
  readonly count: number;
}

const ROWS_LOOKED_AHEAD = 20;

/** Which readings fit every cell of a column so far. */
export class ColumnEvidence {
  /** Narrowest first. The readings of one group gave the same value for every cell. */
  groups: readonly (readonly Reading[])[];
  first: CellOnLine | undefined;
  /** The cell that last changed the narrowest type that fits. */
  widening: CellOnLine | undefined;
  neighbours: Neighbours | undefined;
  /** The last cell that two readings read differently. */
  dispute: CellOnLine | undefined;
  /** The null words that the column holds. They fit every reading. */
  readonly nulls = new Set<string>();
  private readonly proven = new Set<Reading>();
  private cells = 0;
  private isNumeric = false;

  constructor(
    /** The column's place in a row of the file. */
    readonly index: number,
    private readonly candidates: readonly Reading[],
    readonly nullWords: ReadonlySet<string>,
    /** The user chose the type, so it holds for a cell that is marked as text too. */
    private readonly isDeclared: boolean,
  ) {
    this.groups = candidates.length > 0 ? [candidates] : [];
  }

  isTrusted(reading: Reading): boolean {
    return reading.doubt === undefined || this.proven.has(reading);
  }

  observe({ rows, lines }: Records): void {
    for (let at = 0; at < rows.length && (this.groups.length > 0 || !this.first); at++) {
      const written = rows[at]?.[this.index] ?? '';
      if (!this.isNumeric || plainInteger(written) === undefined) {
        const cell = this.isDeclared ? fromTextFormula(written.trim()).trim() : written.trim();
        if (cell === '' || cell === '=""') continue;
        if (isNullWord(cell, this.nullWords)) {
          this.nulls.add(cell);
          continue;
        }
        if (!this.first || !this.changesNothing(cell)) {
          const fitted = this.groups;
          this.narrow({ line: lines[at] ?? 0, cell });
          if (this.groups.length === 0) this.neighbours = this.neighboursOf(fitted.flat(), rows, at);
        }
      }
      this.cells++;
    }
  }

  private neighboursOf(fitted: readonly Reading[], rows: Records['rows'], at: number): Neighbours | undefined {
    const below = rows
      .slice(at + 1, at + 1 + ROWS_LOOKED_AHEAD)
      .flatMap((row) => row[this.index]?.trim() || [])
      .filter((cell) => !this.nullWords.has(cell));
    const trusted = fitted.filter((reading) => this.cells === 0 || this.isTrusted(reading));
    const shared = trusted.find((reading) => below.every((cell) => reading.read(cell) !== undefined));
    const type = (shared ?? trusted[0])?.type;
    const count = this.cells + (shared ? below.length : 0);
    return type && count > 0 ? { type, count } : undefined;
  }

  private changesNothing(cell: string): boolean {
    for (const group of this.groups) {
      let agreed: Cell | undefined;
      for (const reading of group) {
        const value = reading.read(cell);
        agreed ??= value;
        if (value === undefined || value !== agreed || this.isNewProof(reading, cell)) return false;
      }
    }
    return true;
  }

  private isNewProof(reading: Reading, cell: string): boolean {
    return reading.provenBy !== undefined && !this.proven.has(reading) && reading.provenBy.test(cell);
  }

  private narrow(example: CellOnLine): void {
    const before = this.first && this.groups[0]?.[0];
    const groups = this.groups.flatMap((group) => {
      const parts = this.partition(group, example.cell);
      if (parts.length > 1) this.dispute = example;
      return parts;
    });
    const rank = (group: readonly Reading[]): number => this.candidates.findIndex((one) => group.includes(one));
    this.groups = groups.sort((a, b) => rank(a) - rank(b));
    const after = this.groups[0]?.[0];
    if (!before || before.type !== after?.type || this.isTrusted(before) !== this.isTrusted(after)) {
      this.widening = example;
    }
    this.first ??= example;
    this.isNumeric = this.groups.flat().every((reading) => reading.decimalMark !== undefined);
  }

  private partition(group: readonly Reading[], cell: string): Reading[][] {
    const byValue = new Map<Cell, Reading[]>();
    for (const reading of group) {
      const value = reading.read(cell);
      if (value === undefined) continue;
      byValue.set(value, [...(byValue.get(value) ?? []), reading]);
      if (this.isNewProof(reading, cell)) this.proven.add(reading);
    }
    return [...byValue.values()];
  }
}

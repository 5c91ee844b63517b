const SLAB_BYTES = 256 * 1024;
const SLAB_CELLS = 16 * 1024;
/** Longer text is kept as it is: the collector does not move large strings. */
const LONGEST_COPIED = 16 * 1024;

/** Room for many records. It is used again once the last of them is erased. */
export class Slab {
  readonly bytes: Buffer = Buffer.allocUnsafeSlow(SLAB_BYTES);
  readonly cells: unknown[] = new Array(SLAB_CELLS).fill(0);
  usedBytes = 0;
  usedCells = 0;
  records = 0;
}

/** A record starts with its end among the cells, and the start and end of its text among the bytes. */
const HEAD_CELLS = 3;

/**
 * Stores records without leaving objects behind. Thousands of recent requests kept as objects make every young
 * collection copy them, which costs a sixth of the server's speed. Here their text is copied into reused buffers.
 */
export class Tape {
  private slab: Slab | undefined;
  private spare: Slab | undefined;
  private start = 0;
  private text = '';

  /** Starts a record, which is found again by this slab and the place that `end` gives. */
  begin(): Slab {
    let slab = this.slab;
    // Text takes three bytes a character at the most.
    if (!slab || slab.usedBytes + 3 * LONGEST_COPIED > SLAB_BYTES || slab.usedCells > SLAB_CELLS) {
      slab = this.spare ?? new Slab();
      [this.slab, this.spare] = [slab, undefined];
    }
    this.start = slab.usedCells;
    slab.usedCells += HEAD_CELLS;
    slab.cells[this.start + 1] = slab.usedBytes;
    return slab;
  }

  /** For small whole numbers and long-lived objects, which cost nothing to keep. */
  keep(value: unknown): void {
    const slab = this.slab as Slab;
    slab.cells[slab.usedCells++] = value;
  }

  /** For text that was made for this record. */
  copy(text: string): void {
    const fits = this.text.length + text.length <= LONGEST_COPIED;
    this.keep(fits ? text.length : text);
    if (fits) this.text += text;
  }

  end(): number {
    const slab = this.slab as Slab;
    slab.usedBytes += slab.bytes.write(this.text, slab.usedBytes);
    slab.cells[this.start] = slab.usedCells;
    slab.cells[this.start + 2] = slab.usedBytes;
    slab.records++;
    this.text = '';
    return this.start;
  }

  erase(slab: Slab, place: number): void {
    slab.cells.fill(0, place, slab.cells[place] as number);
    if (--slab.records > 0) return;
    slab.usedBytes = 0;
    slab.usedCells = 0;
    if (slab !== this.slab) this.spare = slab;
  }
}

/** Gives a record's values back in the order in which they were written. */
export class TapeReader {
  private readonly text: string;
  private cell: number;
  private textAt = 0;

  constructor(
    private readonly slab: Slab,
    place: number,
  ) {
    this.text = slab.bytes.toString('utf8', slab.cells[place + 1] as number, slab.cells[place + 2] as number);
    this.cell = place + HEAD_CELLS;
  }

  kept<T>(): T {
    return this.slab.cells[this.cell++] as T;
  }

  copied(): string {
    const length = this.kept<number | string>();
    if (typeof length === 'string') return length;
    this.textAt += length;
    return this.text.slice(this.textAt - length, this.textAt);
  }
}

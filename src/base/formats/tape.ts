const SMALLEST_SLAB = 8 * 1024;
const LARGEST_SLAB = 256 * 1024;
/** A slab grows with the records in use, so that the room left over is a small part of what they take. */
const SLAB_BYTES_PER_RECORD = 128;
const BYTES_PER_CELL = 16;
/** A slab is full when less than this share of its bytes is left. */
const SPARE_SHARE = 1 / 8;
/** Longer text is kept as it is: the collector does not move large strings. */
const LONGEST_COPIED = 16 * 1024;
/** Text this long, such as a token, is looked for among all recent records, by its end. */
const LONG_TEXT = 256;
const TAIL = 12;
const MOST_LONG_TEXTS = 1000;

/** Room for many records. It is used again once the last of them is erased. */
export class Slab {
  readonly bytes: Buffer;
  readonly cells: unknown[];
  usedBytes = 0;
  usedCells = 0;
  records = 0;

  constructor(readonly size: number) {
    this.bytes = Buffer.allocUnsafeSlow(size);
    this.cells = new Array(size / BYTES_PER_CELL).fill(0);
  }

  get isFull(): boolean {
    const { size } = this;
    return Math.max(this.usedBytes, this.usedCells * BYTES_PER_CELL) > size - size * SPARE_SHARE;
  }
}

function slabSizeFor(records: number): number {
  const size = 2 ** Math.ceil(Math.log2(records * SLAB_BYTES_PER_RECORD));
  return Math.min(LARGEST_SLAB, Math.max(SMALLEST_SLAB, size));
}

/** A record starts with its end among the cells, and the start and end of its text among the bytes, or else that text. */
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
  private readonly recent: string[] = [];
  private long: Map<string, string> | undefined;

  /** Starts a record, which is found again by this slab and the place that `end` gives. `inUse` counts the others. */
  begin(inUse: number): Slab {
    let slab = this.slab;
    if (!slab || slab.isFull) {
      const size = slabSizeFor(inUse);
      slab = this.spare?.size === size ? this.spare : new Slab(size);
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

  /** For text that the last record with this small number for a `place` may have had too, and then shares. */
  copyUnlessRepeated(text: string, place: number): void {
    if (text.length >= LONG_TEXT) return void this.copyUnlessKnown(text);
    const { recent } = this;
    while (recent.length <= place) recent.push('');
    if (recent[place] === text) return void this.keep(recent[place]);
    recent[place] = text;
    this.copy(text);
  }

  end(): number {
    const slab = this.slab as Slab;
    const { text } = this;
    const room = slab.size - slab.usedBytes;
    // Text takes three bytes a character at the most.
    const fits = 3 * text.length <= room || Buffer.byteLength(text) <= room;
    if (fits) slab.usedBytes += slab.bytes.write(text, slab.usedBytes);
    slab.cells[this.start] = slab.usedCells;
    slab.cells[this.start + 2] = fits ? slab.usedBytes : text;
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

  private copyUnlessKnown(text: string): void {
    this.long ??= new Map();
    const tail = text.slice(-TAIL);
    const known = this.long.get(tail);
    if (known === text) return void this.keep(known);
    // What the map alone holds on to must stay small beside the records.
    if (this.long.size >= Math.min(MOST_LONG_TEXTS, (this.slab as Slab).size / LONG_TEXT)) this.long.clear();
    this.long.set(tail, text);
    this.copy(text);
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
    const end = slab.cells[place + 2] as number | string;
    this.text = typeof end === 'string' ? end : slab.bytes.toString('utf8', slab.cells[place + 1] as number, end);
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

import type { Cell, ReadEvent } from '../model/table.js';

type Rows = Extract<ReadEvent, { kind: 'rows' }>;

const [NULL, NUMBER, TEXT, BIG_INTEGER] = [0, 1, 2, 3];

/** Rows on their way between threads. Cloning an array of cells one by one costs the receiver more than inserting them. */
export interface PackedRows {
  readonly kind: 'packed';
  readonly kinds: Uint8Array;
  /** A number's value, or the length of a cell's part of `text`. */
  readonly numbers: Float64Array;
  readonly text: string;
  readonly lines: Float64Array;
  readonly bytesRead: number;
}

export function packRows({ cells, lines, bytesRead }: Rows): PackedRows {
  const kinds = new Uint8Array(cells.length);
  const numbers = new Float64Array(cells.length);
  let text = '';
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at] ?? null;
    if (typeof cell === 'number') {
      kinds[at] = NUMBER;
      numbers[at] = cell;
    } else if (cell !== null) {
      const written = String(cell);
      kinds[at] = typeof cell === 'string' ? TEXT : BIG_INTEGER;
      numbers[at] = written.length;
      text += written;
    }
  }
  return { kind: 'packed', kinds, numbers, text, lines: Float64Array.from(lines), bytesRead };
}

export function unpackRows({ kinds, numbers, text, lines, bytesRead }: PackedRows): Rows {
  const cells = new Array<Cell>(kinds.length).fill(null);
  let textAt = 0;
  for (let at = 0; at < kinds.length; at++) {
    const number = numbers[at] ?? 0;
    // A small integer needs no object of its own.
    if (kinds[at] === NUMBER) cells[at] = (number | 0) === number ? number | 0 : number;
    else if (kinds[at] !== NULL) {
      const written = text.slice(textAt, textAt + number);
      cells[at] = kinds[at] === TEXT ? written : BigInt(written);
      textAt += number;
    }
  }
  return { kind: 'rows', cells, lines, bytesRead };
}

import type { Value } from '../values/value.js';
import type { Archive } from './archive.js';
import { columnIndex } from './cell-names.js';

const MERGE = /<(?:\w+:)?mergeCell\s[^>]*?\bref=["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)["']/g;
/** Longer than any tag that `MERGE` finds. */
const OVERLAP = 200;

export interface Merge {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

/**
 * A sheet lists its merged ranges after its cells, so they take a pass of their own. Searching the bytes costs a
 * tenth of parsing them. The ranges come in the order of their first rows.
 */
export async function readMerges(archive: Archive, part: string): Promise<Merge[]> {
  const merges: Merge[] = [];
  let rest = '';
  for await (const piece of archive.text(part)) {
    const text = rest + piece;
    let end = 0;
    for (const found of text.includes('mergeCell') ? text.matchAll(MERGE) : []) {
      const [whole, left = '', top, right = '', bottom] = found;
      merges.push({ top: Number(top), bottom: Number(bottom), left: columnIndex(left), right: columnIndex(right) });
      end = found.index + whole.length;
    }
    rest = text.slice(Math.max(end, text.length - OVERLAP));
  }
  return merges.sort((a, b) => a.top - b.top);
}

/** Gives each cell of a merged range the value of its first. It takes rows in order. */
export class MergeFiller {
  private next = 0;
  private open: (Merge & { readonly value: Value })[] = [];

  constructor(private readonly merges: readonly Merge[]) {}

  /** Columns from `width` on are left empty, since a range may run to the sheet's edge. */
  fill(row: Value[], line: number, width: number): void {
    for (let merge = this.merges[this.next]; merge && merge.top <= line; merge = this.merges[++this.next]) {
      if (merge.top === line) this.open.push({ ...merge, value: row[merge.left] ?? null });
    }
    if (this.open.length === 0) return;
    // Ranges cannot overlap, so no more can be open than there are columns.
    this.open = this.open.filter(({ bottom }) => bottom >= line).slice(0, Math.max(width, row.length));
    for (const { left, right, value } of this.open) {
      for (let at = left; at <= Math.max(left, Math.min(right, width - 1)); at++) row[at] = value;
    }
  }
}

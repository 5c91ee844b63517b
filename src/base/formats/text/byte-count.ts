import { MockError } from '../../errors/mock-error.js';

/** `2048`, `"2 kb"` or `"1.5 MB"`. */
export function byteCount(size: string | number): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([kmg]?)i?b?$/i.exec(String(size).trim()) ?? [];
  if (amount === undefined) throw new MockError(`"${size}" is not a size. Write it like 2048, 64kb or 10mb.`, 422);
  return Math.round(Number(amount) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase()));
}

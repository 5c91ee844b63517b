import { MockError } from '../../base/errors/mock-error.js';
import { compareNumbers, parseDecimal } from '../../base/formats/decimal/decimal.js';
import { ExactNumber } from '../../base/formats/json/json.js';
import type { Cell, Column } from '../model/table.js';
import type { Datum, ResultColumn } from '../sql/dialect.js';

/** SQL rounds a number to what its column can hold. Someone who has typed it in must hear of that. */
export function refuseRounding(
  given: Iterable<readonly [Column, Datum]>,
  columns: readonly ResultColumn[],
  stored: readonly Cell[],
): void {
  for (const [{ name, type }, { text }] of given) {
    const at = columns.findIndex(({ label }) => label === name);
    const cell = stored[at] ?? null;
    if ((type !== 'integer' && type !== 'decimal') || cell === null || !parseDecimal(text.trim())) continue;
    const served = columns[at]?.json(cell) ?? '';
    if (parseDecimal(served) && compareNumbers(new ExactNumber(served), new ExactNumber(text.trim())) === 0) continue;
    throw new MockError(`column "${name}" cannot hold ${text} exactly: it would become ${served}.`, 400);
  }
}

import { ExactNumber, type JsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import type { PageRow, TableReport } from '../admin-types.js';
import { tryJson } from '../exact-json.js';
import { isNumeric } from './grid-query.js';

type Column = TableReport['columns'][number];

/** What stands in each column's field. Null is an empty cell, which is not the same as empty text. */
export type RowDraft = readonly (string | null)[];

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?$/i;

export function draftOf(columns: readonly Column[], row: PageRow | undefined): RowDraft {
  return columns.map(({ type }, at) => {
    const cell = row?.cells[at] ?? null;
    if (cell === null) return null;
    return row?.texts?.[at] ?? (typeof cell === 'string' && type !== 'json' ? cell : stringifyJson(cell));
  });
}

/** Text that is not of the column's type goes as text, and the server says what is wrong with it. */
function valueOfField(text: string | null, { name, type }: Column): JsonValue {
  if (text === null || type === 'text') return text;
  const trimmed = text.trim();
  if (trimmed === '') return null;
  if (isNumeric(type) && JSON_NUMBER.test(trimmed)) return new ExactNumber(trimmed);
  if (type === 'boolean' && /^(?:true|false)$/i.test(trimmed)) return trimmed.toLowerCase() === 'true';
  if (type !== 'json') return trimmed;
  const json = tryJson(trimmed);
  if (json === undefined) throw new Error(`column "${name}" needs JSON. Text goes in double quotes.`);
  return json;
}

/** Only the cells whose fields were changed, so that the others stay as they are, bit for bit. */
export function changedCells(columns: readonly Column[], before: RowDraft, after: RowDraft): JsonObject {
  return Object.fromEntries(
    columns.flatMap((column, at) =>
      before[at] === after[at] ? [] : [[column.name, valueOfField(after[at] ?? null, column)]],
    ),
  );
}

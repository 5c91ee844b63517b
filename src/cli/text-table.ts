import { counted } from '../base/errors/counts.js';
import { ExactNumber, type JsonValue, textOrJson } from '../base/formats/json/json.js';

const WIDEST_CELL = 80;
const graphemes = new Intl.Segmenter();
const DOUBLE_WIDTH = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}\uff01-\uff60]/u;

function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...graphemes.segment(text)].reduce((width, { segment }) => width + (DOUBLE_WIDTH.test(segment) ? 2 : 1), 0);
}

/** Control characters are shown as escapes, so that a cell can neither break the table nor steer the terminal. */
function cellText(cell: JsonValue): string {
  const text = cell === null ? '' : textOrJson(cell);
  const escaped = text.replace(/\p{Cc}/gu, (char) =>
    char === '\n' ? '\\n' : `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
  return escaped.length > WIDEST_CELL ? `${escaped.slice(0, WIDEST_CELL - 1)}…` : escaped;
}

/** Aligned columns under a header, with numbers to the right, and a count of the rows. */
export function textTable(columns: readonly string[], rows: readonly (readonly JsonValue[])[]): string {
  const [header = [], ...body] = [columns, ...rows].map((row) => row.map(cellText));
  const widths = header.map((name, at) =>
    body.reduce((most, row) => Math.max(most, widthOf(row[at] ?? '')), widthOf(name)),
  );
  const isNumeric = columns.map((_, at) =>
    rows.some((row) => typeof row[at] === 'number' || row[at] instanceof ExactNumber),
  );
  const line = (cells: readonly string[]): string =>
    cells
      .map((cell, at) => {
        const padding = ' '.repeat((widths[at] ?? 0) - widthOf(cell));
        return isNumeric[at] ? padding + cell : cell + padding;
      })
      .join('  ')
      .trimEnd();
  const count = `(${counted(rows.length, 'row')})`;
  return [line(header), line(widths.map((width) => '-'.repeat(width))), ...body.map(line), count].join('\n');
}

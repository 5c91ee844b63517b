import type { ComponentChildren, VNode } from 'preact';
import { isNumber, type JsonValue, textOrJson } from '../../base/formats/json/json.js';
import type { QueryResult } from '../admin-types.js';
import { digits } from '../wording.js';

export const PAGE_SIZE = 100;
const MAX_CELL_LENGTH = 2000;

export function cellText(value: JsonValue): string {
  return textOrJson(value).slice(0, MAX_CELL_LENGTH);
}

export function Cell({
  value,
  note,
  href,
}: {
  value: JsonValue;
  note?: string | undefined;
  href?: string | undefined;
}): VNode {
  const text = cellText(value);
  return (
    <td
      class={value === null ? 'null' : isNumber(value) ? 'numeric' : undefined}
      title={text.length > 40 ? text : undefined}
      data-note={note}
    >
      {href ? <a href={href}>{text}</a> : text}
    </td>
  );
}

interface GridProps {
  /** The heading cells. */
  readonly head: ComponentChildren;
  readonly rows: QueryResult['rows'];
  /** For each row, what to show beside some of its cells. */
  readonly notes?: readonly (readonly (string | undefined)[])[];
  /** For each row, where some of its cells lead. */
  readonly links?: readonly (readonly (string | undefined)[])[];
  /** How many rows come before these. */
  readonly offset: number;
  readonly busy: boolean;
  /** The place in `rows` of the one that is being edited. */
  readonly chosen?: number;
  readonly children?: ComponentChildren;
  /** By a press on a row's number, or a double click on a cell. */
  onEdit?(row: number, column: number): void;
}

export function Grid({ head, rows, notes, links, offset, busy, chosen, children, onEdit }: GridProps): VNode {
  const editCell = (row: number, { target }: Event): void =>
    onEdit?.(row, Math.max(((target as HTMLTableCellElement).cellIndex ?? 0) - 1, 0));
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="grid" aria-label="Rows" aria-busy={busy} tabIndex={0}>
      <table>
        <thead>
          <tr>
            <td class="ordinal" />
            {head}
            <td class="filler" />
          </tr>
        </thead>
        <tbody key={offset}>
          {rows.map((row, index) => {
            const ordinal = digits(offset + index + 1);
            const label = `Edit row ${ordinal}`;
            return (
              <tr
                key={index}
                class={index === chosen ? 'chosen' : undefined}
                onDblClick={(event): void => editCell(index, event)}
              >
                <th scope="row" class="ordinal">
                  {onEdit ? (
                    <button type="button" aria-label={label} title={label} onClick={(): void => onEdit(index, 0)}>
                      {ordinal}
                    </button>
                  ) : (
                    ordinal
                  )}
                </th>
                {row.map((value, column) => (
                  <Cell key={column} value={value} note={notes?.[index]?.[column]} href={links?.[index]?.[column]} />
                ))}
                <td class="filler" />
              </tr>
            );
          })}
        </tbody>
      </table>
      {children}
    </section>
  );
}

export function lastPageOffset(total: number): number {
  return Math.max(Math.ceil(total / PAGE_SIZE) - 1, 0) * PAGE_SIZE;
}

export function Pager({
  offset,
  total,
  onMove,
}: {
  offset: number;
  total: number;
  onMove(offset: number): void;
}): VNode {
  const last = lastPageOffset(total);
  const move = (label: string, sign: string, target: number): VNode => (
    <button
      type="button"
      class="quiet icon"
      aria-label={label}
      title={label}
      aria-disabled={target === offset}
      onClick={(): void => onMove(target)}
    >
      {sign}
    </button>
  );
  return (
    <span class="pager">
      <output>
        {total === 0
          ? 'No rows'
          : `${digits(offset + 1)}–${digits(Math.min(offset + PAGE_SIZE, total))} of ${digits(total)}`}
      </output>
      {move('First page', '«', 0)}
      {move('Previous page', '‹', Math.max(offset - PAGE_SIZE, 0))}
      {move('Next page', '›', Math.min(offset + PAGE_SIZE, last))}
      {move('Last page', '»', last)}
    </span>
  );
}

import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { stringifyJson } from '../../base/formats/json/json.js';
import type { ModelReport } from '../admin-types.js';
import { link } from '../route.js';
import { counted } from '../wording.js';
import { BOX_WIDTH, type Box, layOut } from './layout.js';
import { nameOf } from './model.js';

interface Chosen {
  readonly table: string | undefined;
  readonly column: string | undefined;
}

function TableBox({ box: { table, columns, x, y }, chosen }: { box: Box; chosen: Chosen }): VNode {
  const hidden = table.columns.filter((column) => !columns.includes(column));
  return (
    <fieldset class="box" aria-label={table.name} style={{ left: `${x}px`, top: `${y}px`, width: `${BOX_WIDTH}px` }}>
      <h2>
        <a class="label" href={link('tables', table.name)}>
          {table.name}
        </a>
      </h2>
      {columns.map(({ name, type, rule }) => {
        const reference = table.references.find((one) => one.columns.includes(name));
        const target = reference ? nameOf(reference) : name;
        const isChosen = chosen.table === table.name && [name, target].includes(chosen.column ?? '');
        return (
          <a key={name} href={link('relations', table.name, target)} aria-current={isChosen ? 'true' : undefined}>
            <span class="label" title={name}>
              {name}
            </span>
            {rule && (
              <span class="badge" title={stringifyJson(rule)}>
                rule
              </span>
            )}
            <span class="type">
              {[!reference && type, table.key.includes(name) && 'key', reference && `→ ${reference.table}`]
                .filter(Boolean)
                .join(' ')}
            </span>
          </a>
        );
      })}
      {hidden[0] && (
        <a class="muted" href={link('relations', table.name, hidden[0].name)}>
          {counted(hidden.length, 'more column')}
        </a>
      )}
    </fieldset>
  );
}

/** The boxes say all that the lines do, so a screen reader passes over the lines. */
export function Diagram({ tables, chosen }: { tables: readonly ModelReport[]; chosen: Chosen }): VNode {
  const { boxes, lines, width, height } = useMemo(() => layOut(tables), [tables]);
  const element = useRef<HTMLElement>(null);
  useEffect(() => {
    element.current?.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [chosen.table, chosen.column]);
  return (
    <section ref={element} class="diagram" aria-label="Tables and their relations">
      <svg width={width} height={height} aria-hidden="true">
        <marker
          id="arrow"
          viewBox="0 0 8 8"
          refX="8"
          refY="4"
          markerWidth="9"
          markerHeight="9"
          markerUnits="userSpaceOnUse"
          orient="auto"
        >
          <path d="M0 0L8 4L0 8z" />
        </marker>
        {lines.map(({ child, reference, path }) => {
          const isChosen =
            (child === chosen.table && nameOf(reference) === chosen.column) ||
            (reference.table === chosen.table && reference.parentColumns.includes(chosen.column ?? ''));
          return (
            <path
              key={path}
              d={path}
              class={`${reference.onDelete ? 'enforced' : ''} ${isChosen ? 'chosen' : ''}`}
              marker-end="url(#arrow)"
            />
          );
        })}
      </svg>
      {boxes.map((box) => (
        <TableBox key={box.table.name} box={box} chosen={chosen} />
      ))}
    </section>
  );
}

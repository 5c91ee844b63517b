import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Card } from '../parts/http.js';
import { clockTime } from '../wording.js';

export interface Series {
  readonly name: string;
  /** The class that gives its colour. */
  readonly tone: string;
  /** One for each period. */
  readonly values: readonly (number | null)[];
}

interface ChartProps {
  readonly title: string;
  /** When each period starts. */
  readonly starts: readonly number[];
  /** Each is a part of the one before, and is drawn over it. */
  readonly series: readonly Series[];
  /** The top of the scale while no value is higher. */
  readonly least: number;
  /** What the chart shows, for those who cannot see it. */
  readonly summary: string;
  spell(value: number): string;
}

const HEIGHT = 100;
/** A bar of one among thousands must still show. */
const LOWEST_BAR = 1.5;

/** A round number that has a round half. */
function scaleTop(most: number): number {
  const power = 10 ** Math.floor(Math.log10(most));
  return ([1, 2, 4, 6, 8].find((step) => step * power >= most) ?? 10) * power;
}

export function Chart({ title, starts, series, least, summary, spell }: ChartProps): VNode {
  const [pointed, setPointed] = useState<number>();
  const top = scaleTop(Math.max(least, ...series.flatMap(({ values }) => values.map((value) => value ?? 0))));
  const bar = (value: number | null, at: number): string =>
    value ? `M${at + 0.12} ${HEIGHT}v-${Math.max((value / top) * HEIGHT, LOWEST_BAR)}h0.76V${HEIGHT}z` : '';
  const point = (event: PointerEvent): void => {
    const { left, width } = (event.currentTarget as Element).getBoundingClientRect();
    setPointed(Math.max(0, Math.min(Math.floor(((event.clientX - left) / width) * starts.length), starts.length - 1)));
  };
  const legend = (
    <>
      {pointed !== undefined && <span class="muted">{clockTime(starts[pointed] ?? 0)}</span>}
      {series.map(({ name, tone, values }) => {
        const value = values[pointed ?? -1];
        return (
          <span key={name} class={`legend ${tone}`}>
            {name} {typeof value === 'number' && <strong>{spell(value)}</strong>}
          </span>
        );
      })}
    </>
  );
  const last = starts.length - 1;
  return (
    <Card title={title} aside={legend}>
      <div class="chart">
        <div class="scale">
          <span>{spell(top)}</span>
          <span>{spell(top / 2)}</span>
          <span>0</span>
        </div>
        <svg
          viewBox={`0 0 ${starts.length} ${HEIGHT}`}
          preserveAspectRatio="none"
          role="img"
          aria-label={summary}
          onPointerMove={point}
          onPointerLeave={(): void => setPointed(undefined)}
        >
          {pointed !== undefined && <rect x={pointed} width={1} height={HEIGHT} />}
          <path class="rules" d={[0, HEIGHT / 2, HEIGHT].map((y) => `M0 ${y}h${starts.length}`).join('')} />
          {series.map(({ name, tone, values }) => (
            <path key={name} class={tone} d={values.map(bar).join('')} />
          ))}
        </svg>
        <div class="times">
          {[0, 1, 2, 3].map((third) => (
            <span key={third}>{clockTime(starts[Math.round((last * third) / 3)] ?? 0)}</span>
          ))}
        </div>
      </div>
    </Card>
  );
}

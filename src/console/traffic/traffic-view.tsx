import type { VNode } from 'preact';
import { ROOT_URL } from '../address.js';
import { getting } from '../admin-api.js';
import type { Period, Traffic } from '../admin-types.js';
import { ErrorNotice } from '../parts/notice.js';
import { POLL_MS, useRemote } from '../remote.js';
import { counted, digits, duration } from '../wording.js';
import { Chart } from './chart.js';

const SPANS_IN_MINUTES = [3, 6, 9, 12];

/** The shortest span that holds every request, so that the first few are more than a hair at the edge. */
function busyPeriods({ periodMs, periods }: Traffic): readonly Period[] {
  const first = periods.findIndex(({ requests }) => requests > 0);
  const needed = first < 0 ? 0 : periods.length - first;
  const lengths = SPANS_IN_MINUTES.map((minutes) => (minutes * 60_000) / periodMs);
  return periods.slice(-(lengths.find((length) => length >= needed) ?? periods.length));
}

function Charts({ traffic }: { traffic: Traffic }): VNode {
  const { periodMs } = traffic;
  const periods = busyPeriods(traffic);
  const sum = (of: (period: Period) => number): number => periods.reduce((total, period) => total + of(period), 0);
  const valuesOf = (key: keyof Period): (number | null)[] =>
    periods.map((period) => (period[key] === null ? null : Number(period[key])));
  const [requests, unmatched] = [sum((period) => period.requests), sum((period) => period.unmatched)];
  const orNone = (ms: number): string => (requests === 0 ? '–' : duration(ms));
  const mean = orNone(sum((period) => Number(period.meanMs) * period.requests) / requests);
  const delay = sum((period) => Number(period.meanDelayMs) * period.requests) / requests;
  const longest = orNone(Math.max(...valuesOf('longestMs').map(Number)));
  const starts = periods.map(({ start }) => start);
  const figures = {
    Requests: digits(requests),
    Unmatched: digits(unmatched),
    'Mean time': mean,
    'Longest time': longest,
  };
  return (
    <>
      <dl class="figures">
        {Object.entries(figures).map(([name, figure]) => (
          <div key={name} class="card">
            <dt>{name}</dt>
            <dd>{figure}</dd>
          </div>
        ))}
      </dl>
      <Chart
        title={`Requests in each ${periodMs / 1000} s`}
        summary={`${counted(requests, 'request')}, ${digits(unmatched)} unmatched`}
        starts={starts}
        least={2}
        spell={digits}
        series={[
          { name: 'All', tone: 'main', values: valuesOf('requests') },
          { name: 'Unmatched', tone: 'alarm', values: valuesOf('unmatched') },
        ]}
      />
      <Chart
        title="Latency"
        summary={`The mean is ${mean}, and the longest ${longest}`}
        starts={starts}
        least={1}
        spell={duration}
        series={[
          { name: 'Longest', tone: 'faint', values: valuesOf('longestMs') },
          { name: 'Mean', tone: 'main', values: valuesOf('meanMs') },
        ]}
      />
      <p class="muted">
        The last {Math.round((periods.length * periodMs) / 60_000)} minutes of this process, in all sandboxes. Times
        include the delays that stubs and settings add{delay > 0 && `, which are ${duration(delay)} of the mean`}.
        Prometheus reads the same counts, without the delays, at{' '}
        <a href={`${ROOT_URL}/__admin/csv/metrics`}>the metrics route</a>.
      </p>
    </>
  );
}

export function TrafficView(): VNode {
  const { value, error } = useRemote(getting<Traffic>('csv/metrics/history'), [], POLL_MS);
  return (
    <div class="pane">
      <ErrorNotice error={error} />
      <div class="sheet narrow">
        <h1 class="unseen">Traffic</h1>
        {value && <Charts traffic={value} />}
      </div>
    </div>
  );
}

import type { FastifyInstance } from 'fastify';
import { LATENCY_BOUNDS, PERIOD_MS, type Tally } from '../../answering/metrics.js';
import type { AdminContext } from './admin-context.js';

const PROMETHEUS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

function family(name: string, type: string, help: string, samples: readonly string[]): string {
  return [`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`, ...samples.map((sample) => name + sample), ''].join('\n');
}

function prometheusText({ requests, unmatched, totalMs, buckets }: Tally): string {
  let soFar = 0;
  const cumulative = buckets.map((count, at) => {
    const bound = LATENCY_BOUNDS[at];
    soFar += count;
    return `_bucket{le="${bound === undefined ? '+Inf' : bound / 1000}"} ${soFar}`;
  });
  return [
    family('csvmock_requests_total', 'counter', 'Requests outside the admin API.', [` ${requests}`]),
    family('csvmock_unmatched_requests_total', 'counter', 'Those that no stub took.', [` ${unmatched}`]),
    family('csvmock_request_duration_seconds', 'histogram', 'The time to make an answer, less any added delay.', [
      ...cumulative,
      `_sum ${totalMs / 1000}`,
      `_count ${requests}`,
    ]),
  ].join('');
}

export function metricsRoutes(app: FastifyInstance, { metrics }: AdminContext): void {
  app.get('/csv/metrics', async (_request, reply) => reply.type(PROMETHEUS_TYPE).send(prometheusText(metrics.total())));
  app.get('/csv/metrics/history', async () => ({
    periodMs: PERIOD_MS,
    periods: metrics.periods(Date.now()).map(({ start, requests, unmatched, totalMs, delayMs, longestMs }) => ({
      start,
      requests,
      unmatched,
      meanMs: requests === 0 ? null : (totalMs + delayMs) / requests,
      meanDelayMs: requests === 0 ? null : delayMs / requests,
      longestMs: requests === 0 ? null : longestMs,
    })),
  }));
}

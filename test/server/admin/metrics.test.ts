import { expect, test } from 'vitest';
import { Metrics } from '../../../src/answering/metrics.js';
import { serveStubs, stub } from '../../support/server.js';

test('both forms count the requests of all sandboxes, and outlast a reset', async () => {
  const server = await serveStubs([stub('/a')]);
  for (const url of ['/a', '/__sandbox/t/a', '/nothing']) await server.request(url);
  await server.reset();
  const { text, headers } = await server.admin('GET', '/csv/metrics');
  expect(headers['content-type']).toBe('text/plain; version=0.0.4; charset=utf-8');
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'csvmock_requests_total 3',
      'csvmock_unmatched_requests_total 1',
      '# TYPE csvmock_request_duration_seconds histogram',
      'csvmock_request_duration_seconds_bucket{le="+Inf"} 3',
      'csvmock_request_duration_seconds_count 3',
    ]),
  );
  const { periods } = (await server.admin('GET', '/csv/metrics/history')).json;
  const sum = (key) => periods.reduce((total, period) => total + period[key], 0);
  expect([sum('requests'), sum('unmatched')]).toEqual([3, 1]);
});

test('the history keeps a quarter of an hour, and the total all', () => {
  const metrics = new Metrics();
  for (let minute = 1; minute <= 300; minute++) metrics.count(minute * 60_000, minute === 300 ? 20_000 : 1, true);
  const busy = metrics.periods(300 * 60_000).filter(({ requests }) => requests > 0);
  expect([busy.length, busy[0].start, busy.at(-1).longestMs]).toEqual([15, 286 * 60_000, 20_000]);
  expect(metrics.total()).toMatchObject({ requests: 300, buckets: [0, 0, 0, 299, ...Array(11).fill(0), 1] });
});

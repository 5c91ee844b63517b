import { expect, it } from 'vitest';
import { terminalProgress } from '../../src/cli/progress.js';

function drawn(isTTY, times) {
  const written = [];
  let now = 0;
  const progress = terminalProgress({ isTTY, columns: 80, write: (text) => written.push(text) }, () => now);
  progress.update('db/done.csv', 1);
  for (now of times) progress.update('db/a.csv', now / 4000);
  progress.done();
  return written;
}

it('shows progress after a second, not too often, and clears the line at the end', () => {
  expect(drawn(true, [500, 1000, 1010, 2000])).toEqual([
    '\r\x1b[KLoading db/a.csv 25%',
    '\r\x1b[KLoading db/a.csv 50%',
    '\r\x1b[K',
  ]);
});

it('shows nothing for a quick load, or off a terminal', () => {
  expect([drawn(true, [900]), drawn(false, [2000])]).toEqual([[], []]);
});

it('gives each reload its own second, and clears the line when its last table ends', () => {
  const written = [];
  let now = 0;
  const progress = terminalProgress({ isTTY: true, columns: 80, write: (text) => written.push(text) }, () => now);
  progress.done();
  for (const [time, table, fraction] of [
    [60_000, 'waiting', 0],
    [60_500, 'orders', 0.25],
    [61_000, 'orders', 0.5],
    [61_200, 'orders', 1],
    [61_300, 'waiting', 1],
    [90_000, 'orders', 0],
    [90_100, 'orders', 1],
  ]) {
    now = time;
    progress.update(table, fraction);
  }
  expect(written).toEqual(['\r\x1b[KLoading orders 50%, waiting 0%', '\r\x1b[K']);
});

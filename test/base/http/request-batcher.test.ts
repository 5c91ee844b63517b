import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { RequestBatcher } from '../../../src/base/http/request-batcher.js';

function play() {
  const batcher = new RequestBatcher();
  const steps = [];
  const request = (name, busyMs = 0) =>
    batcher.add(() => {
      steps.push(`answer ${name}`);
      for (const until = performance.now() + busyMs; performance.now() < until; );
      batcher.write(() => steps.push(`write ${name}`));
    });
  return { batcher, steps, request };
}

test('requests are answered in order, and each answer is written once within the turn', async () => {
  const { steps, request } = play();
  for (const name of 'abc') request(name);
  expect(steps).toEqual([]);
  await nextTurn();
  expect(steps.filter((step) => step.startsWith('answer'))).toEqual(['answer a', 'answer b', 'answer c']);
  expect(steps.filter((step) => step.startsWith('write'))).toEqual(['write a', 'write b', 'write c']);
});

test('an answer does not wait for a row of slow requests', async () => {
  const { steps, request } = play();
  for (const name of 'abc') request(name, 3);
  await nextTurn();
  expect(steps).toEqual(['answer a', 'write a', 'answer b', 'write b', 'answer c', 'write c']);
});

test('a request outside a batch can have the waiting ones done first, and is written at once', async () => {
  const { batcher, steps, request } = play();
  request('a');
  batcher.finish();
  batcher.write(() => steps.push('write b'));
  await nextTurn();
  expect(steps).toEqual(['answer a', 'write a', 'write b']);
});

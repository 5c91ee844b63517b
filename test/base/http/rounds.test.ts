import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Rounds } from '../../../src/base/http/rounds.js';

function play() {
  const rounds = new Rounds();
  const steps = [];
  const request = (name, busyMs = 0) =>
    rounds.add(() => {
      steps.push(`answer ${name}`);
      for (const until = performance.now() + busyMs; performance.now() < until; );
      rounds.write(() => steps.push(`write ${name}`));
    });
  return { rounds, steps, request };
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

test('a request outside a round can have the waiting ones done first, and is written at once', async () => {
  const { rounds, steps, request } = play();
  request('a');
  rounds.finish();
  rounds.write(() => steps.push('write b'));
  await nextTurn();
  expect(steps).toEqual(['answer a', 'write a', 'write b']);
});

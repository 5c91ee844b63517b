import { expect, test } from 'vitest';
import { Tape, TapeReader } from '../../../src/base/formats/tape.js';

function record(tape, inUse, text) {
  const slab = tape.begin(inUse);
  tape.keep(inUse);
  tape.copy(text);
  return { slab, place: tape.end(), inUse, text };
}

test('records of any length come back, also those that are longer than what is left of a slab', () => {
  const tape = new Tape();
  const lengths = [0, 1, 700, 3000, 5000, 9000, 20_000];
  const records = Array.from({ length: 300 }, (_, at) => record(tape, at, 'aé€'[at % 3].repeat(lengths[at % 7])));
  for (const { slab, place, inUse, text } of records) {
    const reader = new TapeReader(slab, place);
    expect([reader.kept(), reader.copied() === text]).toEqual([inUse, true]);
  }
});

test('a tape with few records takes little room', () => {
  expect([10, 500, 10_000].map((inUse) => record(new Tape(), inUse, 'a').slab.size / 1024)).toEqual([8, 64, 256]);
});

test('long text is copied once, whatever came between', () => {
  const tape = new Tape();
  const [one, other, sameEnd] = ['a'.repeat(300), 'b'.repeat(300), `c${'a'.repeat(299)}`];
  const records = [one, other, one, sameEnd].map((text) => {
    const slab = tape.begin(1);
    tape.copyUnlessRepeated(text, 0);
    return [new TapeReader(slab, tape.end()).copied() === text, slab.usedBytes];
  });
  expect(records).toEqual([300, 600, 600, 900].map((bytes) => [true, bytes]));
});

test('text that repeats the last record is not copied again', () => {
  const tape = new Tape();
  const records = ['token 1', 'token 1', 'token 2'].map((text) => {
    const slab = tape.begin(1);
    tape.copyUnlessRepeated(text, 3);
    return [new TapeReader(slab, tape.end()).copied(), slab.usedBytes];
  });
  expect(records).toEqual([
    ['token 1', 7],
    ['token 1', 7],
    ['token 2', 14],
  ]);
});

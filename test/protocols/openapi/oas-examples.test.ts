import path from 'node:path';
import { expect, it } from 'vitest';
import { makeFolder } from '../../support/folder.js';
import { EXAMPLES, exampleFiles, readContract } from './calls.js';
import { array, INTEGER, object, ref } from './contracts.js';
import { judgeAnswers } from './judge-answers.js';
import { secondOpinion } from './second-opinion.js';

it('has a second opinion that can say no', () => {
  const { errors } = secondOpinion({
    openapi: '3.0.3',
    components: { schemas: { Dog: object({ id: INTEGER }, ['id']) } },
  });
  expect(errors(array(ref('Dog')), [{ id: 1 }])).toEqual([]);
  for (const dog of [{}, { id: 'a' }, null]) expect(errors(array(ref('Dog')), [dog])).not.toEqual([]);
});

it('starts every contract of @readme/oas-examples, and 97% of what it makes is valid by that opinion', async () => {
  const root = makeFolder();
  const verdicts = [];
  for (const name of exampleFiles('json')) {
    const result = await judgeAnswers(path.join(EXAMPLES, name), root);
    expect(result.operations.contract, name).not.toBeNull();
    verdicts.push(...result.verdicts.map((verdict) => ({ ...verdict, name })));
  }
  const usual = verdicts.filter(({ isUsual }) => isUsual);
  expect(usual.length).toBeGreaterThan(200);
  expect(usual.filter(({ fault }) => !fault).length / usual.length).toBeGreaterThanOrEqual(0.97);
  // With the statuses that only Prefer gives, all are valid but those of two schemas that no value fits:
  // a `oneOf` of errors that differ only in a default, and an object that must hold itself.
  const impossible =
    /readme-legacy\S* .*exactly one subschema \([2-9] matches|circular-request-bodies\S* post \/direct/;
  const faults = verdicts.flatMap(({ name, fault }) => (fault ? `${name} ${fault}` : []));
  expect(faults.filter((fault) => !impossible.test(fault))).toEqual([]);
}, 180_000);

it('reads their YAML too', async () => {
  const names = exampleFiles('yaml');
  expect(names.length).toBeGreaterThan(50);
  for (const name of names) {
    const contract = await readContract(path.join(EXAMPLES, name));
    expect(
      contract?.operations.map((one) => one.signature()),
      name,
    ).toBeDefined();
  }
}, 120_000);

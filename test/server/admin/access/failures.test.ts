import { expect, test } from 'vitest';
import { Failures } from '../../../../src/server/admin/access/failures.js';

test("one address's failures do not stop another", async () => {
  const failures = new Failures();
  for (let count = 0; count < 10; count++) await failures.attempt('one', async () => undefined);
  await expect(failures.attempt('one', async () => 'in')).rejects.toMatchObject({ status: 429 });
  expect(await failures.attempt('other', async () => 'in')).toBe('in');
});

import { pbkdf2Sync } from 'node:crypto';
import { expect, test } from 'vitest';
import { basic, serveTeam } from '../server/admin/access/team.js';
import { launch } from './launch.js';

const PASSWORD = ' påss: 1 ';

test.each([PASSWORD, `${PASSWORD}\n`, `\ufeff${PASSWORD}\r\n`])(
  'the hash of %j lets its user in',
  async (input) => {
    const password = (await launch(['hash-password'], { input }).ended).stdout.trimEnd();
    const [kind, iterations, salt, hash] = password.split(':');
    const expected = pbkdf2Sync(PASSWORD, Buffer.from(salt, 'base64'), Number(iterations), 32, 'sha256');
    expect([kind, hash]).toEqual(['pbkdf2', expected.toString('base64')]);
    const mock = await serveTeam({ users: [{ username: 'a', password, role: 'viewer' }] });
    expect(await mock.statusAs(basic('a', PASSWORD))).toBe(200);
  },
  60_000,
);

test.each([
  [[], '\n', /empty/],
  [[], 'one\ntwo\n', /several lines/],
  [['hunter2'], '', /^Give the password on standard input(?!.*hunter2)/],
])('%j with the input %j is refused', async (args, input, message) => {
  const { code, stdout, stderr } = await launch(['hash-password', ...args], { input }).ended;
  expect([code, stdout, stderr]).toEqual([1, '', expect.stringMatching(message)]);
});

import { expect, onTestFinished, test, vi } from 'vitest';
import { serveFolder, stub } from '../../../support/server.js';
import { basic, bearer, passwordOf, serveTeam, USERS, user } from './team.js';

function skipAhead(ms) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + ms });
  onTestFinished(() => void vi.useRealTimers());
}

const sessionOf = async (mock, headers) => (await mock.request('/__admin/csv/session', { headers })).json;

test('stubs, health and the console page need no credentials', async () => {
  const mock = await serveTeam(undefined, {}, { 'mappings/a.json': stub('/a') });
  for (const path of ['/a', '/__admin/health', '/__admin/ui']) expect(await mock.status(path)).toBe(200);
  const { status, headers } = await mock.request('/__admin/mappings');
  expect([status, headers['www-authenticate']]).toEqual([401, expect.stringMatching(/^Basic .*Bearer /)]);
});

test('a wrong password and an unknown name get the same answer, also after the right one', async () => {
  const mock = await serveTeam();
  expect((await mock.login('editor')).json).toEqual({ token: expect.any(String), role: 'editor' });
  const [wrong, unknown] = [await mock.login('editor', 'guess'), await mock.login('nobody', passwordOf('viewer'))];
  expect([wrong.status, unknown.status, wrong.text]).toEqual([401, 401, unknown.text]);
  expect(await mock.statusAs(basic('editor', ''))).toBe(401);
  expect((await mock.admin('POST', '/csv/login', { username: ['editor'] })).status).toBe(400);
});

test('Basic credentials may be Latin-1', async () => {
  const encoded = Buffer.from(`viewer:${passwordOf('viewer')}`, 'latin1').toString('base64');
  expect(await (await serveTeam()).statusAs({ Authorization: `basic ${encoded}` })).toBe(200);
});

test('the session says whether there is a sign-in, and who is calling', async () => {
  const mock = await serveTeam();
  expect(await sessionOf(mock, {})).toEqual({ signIn: true, username: null, role: null });
  expect(await sessionOf(mock, await mock.tokenOf('editor'))).toEqual({
    signIn: true,
    username: 'editor',
    role: 'editor',
  });
  const open = await serveFolder();
  expect(await sessionOf(open, {})).toEqual({ signIn: false, username: null, role: 'admin' });
  expect((await open.admin('POST', '/csv/login', {})).text).toContain('--users');
});

test('a token with another name, time or signature is refused, with no Basic challenge', async () => {
  const mock = await serveTeam();
  const [name, time, signature] = (await mock.login('viewer')).json.token.split('.');
  const admin = Buffer.from('admin').toString('base64url');
  for (const parts of [[admin, time, signature], [name, Number(time) + 1, signature], [name, time], ['x']]) {
    const { status, headers } = await mock.request('/__admin/mappings', { headers: bearer(parts.join('.')) });
    expect([status, headers['www-authenticate']]).toEqual([401, expect.stringMatching(/^Bearer /)]);
  }
});

test("a token follows its user's role, and ends with the password or the user", async () => {
  const mock = await serveTeam();
  const [editor, viewer, admin] = await Promise.all(['editor', 'viewer', 'admin'].map(mock.tokenOf));
  expect(await mock.statusAs(basic('viewer'))).toBe(200);
  const [{ password }] = USERS.filter(({ role }) => role === 'editor');
  mock.writeUsers({ users: [{ username: 'editor', password, role: 'viewer' }, user('viewer', 'viewer', 'new')] });
  expect([await mock.statusAs(editor), await mock.statusAs(editor, 'DELETE')]).toEqual([200, 403]);
  for (const headers of [viewer, basic('viewer'), admin, basic('admin')])
    expect(await mock.statusAs(headers)).toBe(401);
  expect(await mock.statusAs(basic('viewer', 'new'))).toBe(200);
  mock.writeUsers({ users: USERS });
  expect([await mock.statusAs(admin), await mock.statusAs(await mock.tokenOf('admin'))]).toEqual([401, 200]);
});

test('a token expires', async () => {
  const mock = await serveTeam({ tokenExpiryMinutes: 10, users: USERS });
  const token = await mock.tokenOf('viewer');
  skipAhead(5 * 60_000);
  expect(await mock.statusAs(token)).toBe(200);
  vi.setSystemTime(Date.now() + 5 * 60_000);
  expect(await mock.statusAs(token)).toBe(401);
});

test("the file's secret signs the tokens", async () => {
  const [one, same, other] = await Promise.all(['a', 'a', 'b'].map((secret) => serveTeam({ secret, users: USERS })));
  const token = await one.tokenOf('viewer');
  expect([await same.statusAs(token), await other.statusAs(token)]).toEqual([200, 401]);
});

test.each(['{"users": [', '', null])('after the edit %j the users stay, and the log says so once', async (content) => {
  const mock = await serveTeam();
  mock.writeUsers(content);
  expect([await mock.statusAs(basic('viewer')), await mock.statusAs({}), await mock.statusAs(basic('admin'))]).toEqual([
    200, 401, 200,
  ]);
  expect(mock.logged).toEqual([expect.stringMatching(/^error: .*users\.json.*The users stay as they were\.$/)]);
});

test.each([
  [null, /users.json: cannot be read/],
  ['{\n"users": [', /users.json line 2/],
  [[], /must hold \{"users"/],
  [{ users: [{ ...USERS[0], password: 'hunter2' }] }, /users\.0\.password: must be pbkdf2(?!.*hunter2)/],
  [{ users: [{ ...USERS[0], password: 'pbkdf2:1:AAAA:AA==' }] }, /users\.0\.password/],
  [{ users: [{ ...USERS[0], role: 'edtor' }] }, /users\.0\.role: unknown role "edtor". Did you mean "editor"/],
  [{ users: [USERS[0], USERS[0]] }, /users\.1: "viewer" is there twice/],
  [{ users: USERS, tokenExpiryMinutes: '60' }, /tokenExpiryMinutes: must be a number/],
])('the file %j stops the start', async (content, message) => {
  await expect(serveTeam(content)).rejects.toThrow(message);
});

test('--admin-api-basic-auth beside --users stops the start', async () => {
  await expect(serveTeam(undefined, { adminApiBasicAuth: 'a:b' })).rejects.toThrow('exclude each other');
});

test('ten wrong passwords, even at once, stop all passwords from that address for a minute', async () => {
  const mock = await serveTeam();
  const token = await mock.tokenOf('admin');
  const guesses = await Promise.all(
    Array.from({ length: 30 }, (_, at) => mock.statusAs(basic('admin', `guess ${at}`))),
  );
  expect(guesses.sort()).toEqual([...Array(10).fill(401), ...Array(20).fill(429)]);
  const { status, headers } = await mock.login('admin');
  expect([status, Number(headers['retry-after']) > 0]).toEqual([429, true]);
  expect([await mock.statusAs(token), await mock.status('/__admin/health')]).toEqual([200, 200]);
  skipAhead(60_000);
  expect(await mock.statusAs(basic('admin'))).toBe(200);
});

test('many right passwords at once are all let in', async () => {
  const mock = await serveTeam();
  const statuses = await Promise.all(Array.from({ length: 30 }, () => mock.statusAs(basic('viewer'))));
  expect(new Set(statuses)).toEqual(new Set([200]));
});

test('stubs, tokens and reading files go on while passwords are hashed', { timeout: 120_000 }, async () => {
  const slow = { ...USERS[0], username: 'slow', password: USERS[0].password.replace(':10:', ':3000000:') };
  const mock = await serveTeam({ users: [...USERS, slow] }, {}, { 'mappings/a.json': stub('/a') });
  const token = await mock.tokenOf('admin');
  let hashed = 0;
  const logins = Array.from({ length: 4 }, () => mock.login('slow').then(() => hashed++));
  mock.write({ 'mappings/b.json': stub('/b') });
  expect(await mock.statusAs(token, 'POST', '/__admin/mappings/reset')).toBe(200);
  expect([await mock.status('/b'), hashed < 4]).toEqual([200, true]);
  await Promise.all(logins);
});

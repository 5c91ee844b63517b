import { pbkdf2Sync } from 'node:crypto';
import { makeFolder, writeFiles } from '../../../support/folder.js';
import { serveFolder } from '../../../support/server.js';

export const passwordOf = (username) => `${username}-påss:1`;

export function user(username, role, password = passwordOf(username), iterations = 10) {
  const salt = Buffer.from(`salt of ${username}`);
  const hash = pbkdf2Sync(password, salt, iterations, 32, 'sha256');
  return { username, password: `pbkdf2:${iterations}:${salt.toString('base64')}:${hash.toString('base64')}`, role };
}

/** Each is named after its role. */
export const USERS = ['viewer', 'editor', 'admin'].map((role) => user(role, role));

export const basic = (username, password = passwordOf(username)) => ({
  Authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`,
});

export const bearer = (token) => ({ Authorization: `Bearer ${token}` });

export async function serveTeam(content = { users: USERS }, options = {}, files = {}) {
  const home = makeFolder({ 'users.json': content });
  const mock = await serveFolder(files, { users: `${home}/users.json`, ...options });
  const login = (username, password = passwordOf(username)) => mock.admin('POST', '/csv/login', { username, password });
  return {
    ...mock,
    login,
    tokenOf: async (username) => bearer((await login(username)).json.token),
    statusAs: (headers, method = 'GET', path = '/__admin/mappings') => mock.status(path, { method, headers }),
    writeUsers: (changed) => writeFiles(home, { 'users.json': changed }),
  };
}

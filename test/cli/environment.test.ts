import { expect, test } from 'vitest';
import { makeFolder } from '../support/folder.js';
import { send, stub } from '../support/server.js';
import { launch } from './launch.js';

test('variables set values, lists and switches, and a flag wins', async () => {
  const env = {
    CSVMOCK_ROOT_DIR: makeFolder({ 'mappings/a.json': stub('/a', '{{request.method}}') }),
    CSVMOCK_PORT: '0',
    CSVMOCK_MAX_BODY_SIZE: 'not read',
    CSVMOCK_MAX_ROWS: '',
    CSVMOCK_GLOBAL_RESPONSE_TEMPLATING: 'TRUE',
    CSVMOCK_ENABLE_STUB_CORS: 'false',
    CSVMOCK_ADMIN_API_BASIC_AUTH: 'a:b',
    CSVMOCK_ADMIN_API_ALLOW_ORIGIN: 'https://one.example, https://two.example',
  };
  const { urls, output } = launch(['--max-body-size', '1kb'], { env });
  const [url] = await urls();
  const headers = { Origin: 'https://two.example' };
  const answer = await send(url, '/a', { headers });
  expect([answer.text, answer.headers['access-control-allow-origin'], output.stderr]).toEqual(['GET', undefined, '']);
  expect((await send(url, '/a', { body: 'x'.repeat(1025) })).status).toBe(413);
  expect((await send(url, '/__admin/mappings', { headers })).status).toBe(401);
});

test.each([
  ['CSVMOCK_NO_REQUEST_JOURNAL', 'true', true],
  ['CSVMOCK_NO_REQUEST_JOURNAL', 'false', false],
  ['CSVMOCK_REQUEST_JOURNAL', 'false', true],
])('%s=%s', async (name, value, isOff) => {
  const [url] = await launch(['--port', '0'], { cwd: makeFolder(), env: { [name]: value } }).urls();
  expect((await send(url, '/__admin/requests/count', { body: {} })).json.requestJournalDisabled).toBe(isOff);
});

test('what Kubernetes injects is ignored in silence, and a misspelled name gets a warning', async () => {
  const env = {
    CSVMOCK_HTTPS_PORT: 'tcp://127.0.0.1:8443',
    CSVMOCK_PORT_8080_TCP: 'tcp://127.0.0.1:8080',
    CSVMOCK_PORT_8080_TCP_PORT: '8080',
    CSVMOCK_SERVICE_HOST: '127.0.0.1',
    CSVMOCK_SERVICE_PORT: '8080',
    CSVMOCK_URL: 'a variable of the tests that call it',
    CSVMOCK_USER: 'users.json',
  };
  const { urls, child, ended } = launch(['--port', '0'], { cwd: makeFolder(), env });
  await urls();
  child.kill('SIGTERM');
  expect((await ended).stderr).toBe('warning: CSVMOCK_USER is ignored. Did you mean CSVMOCK_USERS?\n');
});

test.each([
  [{ CSVMOCK_VERBOSE: 'yes' }, 'CSVMOCK_VERBOSE must be true or false.\n'],
  [{ CSVMOCK_PORT: 'http' }, 'CSVMOCK_PORT is not valid. It must be a whole number from 0 to 65535.\n'],
])('%j stops the start', async (env, stderr) => {
  expect(await launch([], { cwd: makeFolder(), env }).ended).toEqual({ code: 1, stdout: '', stderr });
});

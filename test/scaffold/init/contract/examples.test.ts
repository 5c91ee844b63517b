import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { findResources } from '../../../../src/scaffold/init/contract/find-resources.js';
import { launch } from '../../../cli/launch.js';
import { EXAMPLES, exampleFiles, readContract } from '../../../protocols/openapi/calls.js';
import { makeFolder } from '../../../support/folder.js';
import { send } from '../../../support/server.js';
import { exercise } from './exercise.js';
import { initialised } from './initialised.js';

it.each([['2.0'], ['3.0'], ['3.1', '--yaml']])(
  'takes a new user from the Petstore %s to an API that remembers',
  async (version, ...flags) => {
    const cwd = makeFolder({ 'petstore.yaml': fs.readFileSync(path.join(EXAMPLES, version, 'yaml/petstore.yaml')) });
    const { code, stdout } = await launch(['init', '--openapi', 'petstore.yaml', ...flags], { cwd }).ended;
    expect([code, stdout]).toEqual([0, expect.stringContaining('  GET /store/inventory\n')]);
    expect(fs.readdirSync(path.join(cwd, 'mappings'))).toContain(flags.length > 0 ? 'pet.yaml' : 'pet.json');
    const [url] = await launch(['--port', '0', '--openapi-validation', 'hard'], { cwd }).urls();
    const headers = { Authorization: 'Bearer any', api_key: 'any', 'Content-Type': 'application/json' };
    const call = (method, target, body) => send(url, target, { method, body, headers });
    const names = async (status) =>
      (await call('GET', `/v2/pet/findByStatus?status=${status}`)).json.map(({ name }) => name);

    const nova = { name: 'Nova', photoUrls: [], tags: [{ id: 1, name: 'calm' }], status: 'pending' };
    const { id } = (await call('POST', '/pet', nova)).json;
    expect((await call('GET', `/pet/${id}`)).json).toEqual({ id, ...nova });
    expect(await names('pending')).toContain('Nova');
    expect(await names('sold')).not.toContain('Nova');
    expect((await call('GET', '/pet/findByTags?tags=calm&tags=wild')).json).toEqual([{ id, ...nova }]);
    expect((await call('PUT', '/pet', { ...nova, id, status: 'sold' })).status).toBe(200);
    const form = { ...headers, 'Content-Type': 'application/x-www-form-urlencoded' };
    expect((await send(url, `/pet/${id}`, { body: 'name=Nova+II', headers: form })).status).toBe(200);
    expect(await names('sold')).toContain('Nova II');
    expect((await call('DELETE', `/pet/${id}`)).status).toBe(200);
    expect((await call('GET', `/pet/${id}`)).status).toBe(404);
    expect((await call('POST', '/pet', { ...nova, id: 77 })).status).toBe(200);
    expect((await call('GET', '/pet/77')).json.name).toBe('Nova');
    expect((await call('GET', '/user/logout')).status).toBe(200);
    expect((await send(url, '/__admin/csv/violations')).json).toEqual({ violations: [] });
    expect((await call('POST', '/pet', { ...nova, status: 'lost' })).status).toBe(400);

    const table = path.join(cwd, 'db/pet.csv');
    fs.writeFileSync(table, fs.readFileSync(table, 'utf8').replace('doggie', 'Edited'));
    await expect.poll(async () => (await call('GET', '/pet/1')).json.name, { timeout: 20_000 }).toBe('Edited');
  },
  90_000,
);

it('writes mappings that pass hard validation for every contract of @readme/oas-examples', async () => {
  let total = 0;
  for (const file of exampleFiles('json').map((name) => path.join(EXAMPLES, name))) {
    if (findResources(await readContract(file)).length === 0) continue;
    const { faults, calls } = await exercise((await initialised(file, { rows: 3 })).url, file);
    expect(faults, file).toEqual([]);
    total += calls;
  }
  expect(total).toBeGreaterThan(150);
}, 240_000);

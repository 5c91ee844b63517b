import { describe, expect, it } from 'vitest';
import { launch } from '../../cli/launch.js';
import { makeFolder } from '../../support/folder.js';
import { makeProject, runIn } from '../../support/project.js';
import { send } from '../../support/server.js';
import { answering, contractOf } from './contracts.js';

const FILES = {
  'db/dogs.csv': 'id,name\n1,Rex\n',
  'api.json': contractOf({ '/a': { get: answering({ format: 'ipv4' }) } }),
};
const ROUTES = ['/a', '/__admin/csv/violations', '/__admin/csv/operations'];

describe('a folder with no contract', () => {
  it('loads no module of contracts in the library, but the one that looks for a contract', async () => {
    const root = makeProject({
      ...FILES,
      'hooks.mjs': `import fs from 'node:fs';
        export function load(url, context, next) {
          fs.writeSync(1, url + '\\n');
          return next(url, context);
        }`,
      'use.mjs': `import { register } from 'node:module';
        register('./hooks.mjs', import.meta.url);
        const { startServer } = await import('csvmock');
        const mock = await startServer({ port: 0, openapi: process.argv[2] });
        for (const path of ${JSON.stringify(ROUTES)}) await fetch(mock.url + path);
        await mock.close();`,
    });
    const loaded = async (...args) =>
      (await runIn(root, '../use.mjs', ...args)).match(/(?:dist\/protocols\/openapi|@scalar)\/\S+/g);
    expect(await loaded()).toEqual(['dist/protocols/openapi/capability.js']);
    expect(await loaded('api.json')).toContain('dist/protocols/openapi/router.js');
  }, 90_000);

  it('loads none of their libraries in the command', async () => {
    const cwd = makeFolder({
      ...FILES,
      'spy.cjs': `const Module = require('node:module');
        const load = Module._load;
        Module._load = (name, ...rest) => (console.error(name), load(name, ...rest));`,
    });
    const options = { cwd, env: { NODE_OPTIONS: '--require ./spy.cjs' } };
    const libraries = /@scalar|openapi-sampler|randexp/;
    for (const command of ['init', 'check']) {
      expect(await launch([command], options).ended).toMatchObject({
        code: 0,
        stderr: expect.not.stringMatching(libraries),
      });
    }
    const served = async (...flags) => {
      const server = launch(['--port', '0', ...flags], options);
      const [url] = await server.urls();
      for (const path of ROUTES) await send(url, path);
      server.child.kill();
      return (await server.ended).stderr;
    };
    expect(await served()).not.toMatch(libraries);
    expect(await served('--openapi', 'api.json')).toMatch(libraries);
  }, 90_000);
});

import { execFile } from 'node:child_process';
import diagnostics from 'node:diagnostics_channel';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { serveCommand } from '../../src/cli/serve.js';
import * as library from '../../src/index.js';
import { makeFolder } from '../support/folder.js';
import { serveFolder } from '../support/server.js';

const read = (name) => fs.readFileSync(new URL(`../../${name}`, import.meta.url), 'utf8');
const found = (text, pattern) => [...text.matchAll(pattern)].map(([all, group = all]) => group);
const missing = (wanted, present) => [...new Set(wanted)].filter((one) => !present.includes(one));
const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const FLAG = /--[a-z][a-z\d-]*/g;

const help = async (...command) => (await promisify(execFile)(process.execPath, [MAIN, ...command, '--help'])).stdout;
const flagsInHelp = (text) => found(text, /^ {2}(?:-\w, )?(--[a-z\d-]+)/gm);

test('cli.md has every command with its flags, and no flag that does not exist', { timeout: 120_000 }, async () => {
  const page = read('docs/reference/cli.md');
  const overview = await help();
  const commands = found(/^Commands:\n(.*?)\n\n/ms.exec(overview)[1], /^ {2}(?!help )([a-z-]+)/gm);
  expect(commands).toContain('hash-password');
  // These include the ones that `--help` hides.
  const serving = serveCommand().options.map(({ long }) => long);
  const all = [...serving, ...flagsInHelp(overview)];
  for (const command of commands) {
    const row = page.split('\n').find((line) => line.startsWith('|') && line.includes(`\`csvmock ${command}`));
    expect(row, command).toBeDefined();
    const flags = flagsInHelp(await help(command));
    const told = [...found(row, FLAG), '--help', ...(row.includes('those below') ? serving : [])];
    expect(missing(flags, told), command).toEqual([]);
    all.push(...flags);
  }
  expect(missing(all, found(page, FLAG))).toEqual([]);
  expect(missing(found(page, FLAG), all)).toEqual([]);
});

test("every admin route is WireMock's, or is described with its method", async () => {
  const routes = [];
  const listen = ({ fastify }) => fastify.addHook('onRoute', ({ method, url }) => void routes.push({ method, url }));
  diagnostics.subscribe('fastify.initialization', listen);
  onTestFinished(() => void diagnostics.unsubscribe('fastify.initialization', listen));
  await (await serveFolder()).admin('GET', '/version');

  const spelled = (url) => url.replace('/__admin', '').replace(/:\w+|\{\w+\}/g, '{}');
  const cells = found(read('docs/reference/admin-api.md') + read('docs/reference/messages.md'), /^\| (.*?) \|/gm);
  const described = cells.flatMap((cell) =>
    found(cell, /\b(?:GET|POST|PUT|PATCH|DELETE)\b/g).flatMap((method) =>
      found(cell, /[` ](\/[^` ]+)/g).map((url) => `${method} ${spelled(url)}`),
    ),
  );
  const wireMockRows = /^## Admin API\n(.*?)^## /ms.exec(read('docs/reference/wiremock.md'))[1];
  const wireMocks = ['/', ...found(wireMockRows, /`(\/[a-z-]+)`/g)];
  const ours = routes
    .filter(({ method, url }) => method !== 'HEAD' && !wireMocks.includes(/^\/[^/]*/.exec(url)[0]))
    .map(({ method, url }) => `${method} ${spelled(url)}`);
  expect(ours).toContain('GET /csv/tables');
  expect(missing(ours, described)).toEqual([]);
  expect(missing(described, ours)).toEqual([]);
});

test('library.md has every export, and every member of what they give', async () => {
  const dir = makeFolder({ 'wiremock.yaml': 'services:\n  one: {port: 0, path: .}' });
  const running = await library.startServices({ dir, watch: false });
  onTestFinished(running.close);
  const { one } = running.services;
  const declared = read('src/index.ts') + read('src/server/library/types.ts');
  const types = [
    ...found(declared, /^export type \{(.*?)\}/gms).flatMap((names) => found(names, /\w+/g)),
    ...found(declared, /^export (?:type|interface) (\w+)/gm),
  ];
  const names = [...types, ...[library, running, one, one.clock, one.sandbox()].flatMap(Object.keys)];
  expect(missing(names, found(read('docs/reference/library.md'), /`(\w+)[`(]/g))).toEqual([]);
});

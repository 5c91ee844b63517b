import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startServices } from '../../../src/index.js';
import { makeFolder } from '../../support/folder.js';
import { send } from '../../support/server.js';

test.each([
  [undefined, '{"sku":"NUT","available":120}'],
  ['sold-out', '{"sku":"NUT","available":0}'],
])('the files of docs/reference/team.md work together, with the profile %s', async (profile, answer) => {
  const blocks = fs.readFileSync('docs/reference/team.md', 'utf8').matchAll(/^`(\S+)`\n\n```\w+\n(.*?)```/gms);
  const files = [...blocks].map(([, name, content]) => [name, content.replace(/port: \d+/g, 'port: 0')]);
  const dir = makeFolder({ ...Object.fromEntries(files), 'bank/.keep': '' });
  vi.stubEnv('PAYMENTS_TOKEN', 'x');
  onTestFinished(() => void vi.unstubAllEnvs());
  const problems = [];
  const log = { info: () => {}, problem: (problem) => problems.push(problem) };
  const { services, close } = await startServices({ dir, profile, log, authenticators: `${dir}/config.yaml` });
  onTestFinished(close);
  expect([(await send(services.shop.url, '/stock/NUT')).text, problems]).toEqual([answer, []]);
});

import fs from 'node:fs';
import semver from 'semver';
import { expect, test } from 'vitest';

const read = (name) => JSON.parse(fs.readFileSync(new URL(`../${name}`, import.meta.url), 'utf8'));
const range = read('package.json').engines.node;
const versions = Array.from({ length: 40 * 40 }, (_, at) => `${Math.floor(at / 40)}.${at % 40}.0`);
const promised = versions.filter((version) => semver.satisfies(version, range));

test('every Node.js that the package names can require an ES module', () => {
  expect(promised).toContain('20.19.0');
  expect(promised.filter((version) => !semver.satisfies(version, '^20.19 || >=22.12'))).toEqual([]);
});

test('and is accepted by every package that a user installs with it', () => {
  const installed = Object.entries(read('package-lock.json').packages).filter(([, { dev }]) => !dev);
  const refusing = installed.filter(([, { engines }]) =>
    promised.some((version) => !semver.satisfies(version, engines?.node ?? '*')),
  );
  expect(refusing.map(([name, { engines }]) => `${name}: ${engines.node}`)).toEqual([]);
});

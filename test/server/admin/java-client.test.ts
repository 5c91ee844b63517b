import { execFile, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { serveStubs, stub } from '../../support/server.js';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const JAR = pathOf('../../../node_modules/wiremock/build/wiremock-standalone-3.13.2.jar');
const SOURCE = pathOf('java/ClientChecks.java');

const jdk = Number(/^javac (\d+)/.exec(spawnSync('javac', ['--version']).stdout ?? '')?.[1]);
const skipped = !(jdk >= 17) && !process.env.REQUIRE_JAVA;
// Vitest does not show what a skipped file logs through `console`.
if (skipped) process.stderr.write("Skipped the test with WireMock's Java client: it needs a JDK, 17 or later.\n");

test.skipIf(skipped)("WireMock's Java client can make every admin call that it has", { timeout: 180_000 }, async () => {
  const origin = await serveStubs([stub('/real', 'origin')]);
  const server = await serveStubs([], { maxRequestJournalEntries: 20 });
  const flags = ['-XX:TieredStopAtLevel=1', '-cp', JAR];
  const { stdout } = await promisify(execFile)('java', [...flags, SOURCE, String(server.port), origin.url]);
  const names = [...fs.readFileSync(SOURCE, 'utf8').matchAll(/check\("(.*?)",/g)].map(([, name]) => name);
  const expected = [...names, 'every admin call was made'].map((name) => `ok ${name}`);
  expect(stdout.trim().split(/\r?\n/).sort()).toEqual(expected.sort());
});

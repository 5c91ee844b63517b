import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startServer } from '../../../../src/index.js';
import { runInit } from '../../../../src/scaffold/init/run-init.js';
import { checkFolder } from '../../../../src/server/check-folder.js';
import { makeFolder } from '../../../support/folder.js';
import { send } from '../../../support/server.js';

/** Runs init on a contract or its file, checks the folder, and serves it in hard mode. */
export async function initialised(contract, { files = {}, ...options } = {}) {
  const isFile = typeof contract === 'string';
  const rootDir = makeFolder({ ...(!isFile && { 'api.json': contract }), ...files });
  const openapi = isFile ? contract : path.join(rootDir, 'api.json');
  const printed = await runInit({ rootDir, files: [], openapi, ...options });
  const settings = { rootDir, openapi, openapiValidation: 'hard' };
  const { problems } = await checkFolder(settings);
  expect(problems.map(({ message }) => message).filter((message) => /^(?:mappings|WireMock)/.test(message))).toEqual(
    [],
  );
  const { url, close } = await startServer({ ...settings, port: 0, watch: false, log: { info() {}, problem() {} } });
  onTestFinished(close);
  const request = (target, init) => send(url, target, init);
  const get = async (target, init) => {
    const answer = await request(target, init);
    expect(answer.status, answer.text).toBeLessThan(300);
    return answer.json;
  };
  return { rootDir, url, printed, request, get, read: (name) => fs.readFileSync(path.join(rootDir, name), 'utf8') };
}

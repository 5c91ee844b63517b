import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { runImport } from '../../../../src/scaffold/import/run-import.js';
import { makeFolder } from '../../../support/folder.js';
import { serveFolder } from '../../../support/server.js';

export const ORIGIN = 'https://api.shop.example';

const pairs = (headers) => Object.entries(headers).map(([name, value]) => ({ name, value }));
const textOf = (body) => (typeof body === 'string' ? body : JSON.stringify(body));

/** `line` is `/path`, or `METHOD /path`. */
export function entry(line, body, { status = 200, sent, sentType, type, headers = {}, requestHeaders = {} } = {}) {
  const [url, method = 'GET'] = line.split(' ').reverse();
  const postData = sent === undefined ? undefined : { mimeType: sentType ?? 'application/json', text: textOf(sent) };
  const content = { mimeType: type ?? 'application/json', text: textOf(body) };
  return {
    request: { method, url: url.startsWith('/') ? ORIGIN + url : url, headers: pairs(requestHeaders), postData },
    response: { status, headers: pairs(headers), content },
  };
}

export const harOf = (entries) => ({ log: { version: '1.2', entries } });

/** Imports a source among `files` into a new folder, and serves that. */
export async function imported(files, source, options = {}) {
  const rootDir = makeFolder();
  const summary = await runImport(rootDir, path.resolve(makeFolder(files), source), options);
  const report = summary.found.join('\n');
  expect(report).not.toContain('did not get');
  const mock = await serveFolder({}, { rootDir });
  expect(mock.logged.filter((line) => /^(?:error|warning)/.test(line))).toEqual([]);
  const read = (name) => fs.readFileSync(path.join(rootDir, name), 'utf8');
  const written = fs.readdirSync(rootDir, { recursive: true }).filter((name) => /^(?:db|mappings).|conf$/.test(name));
  const json = async (url, init) => (await mock.request(url, init)).json;
  return { ...mock, json, summary, report, read, everything: written.map(read).join('\n') };
}

export const importedHar = (entries, options) => imported({ 'a.har': harOf(entries) }, 'a.har', options);

import path from 'node:path';
import { isError } from '../base/errors/problem.js';
import { fileReply } from '../base/http/ranges.js';
import { makeReply, type Reply } from '../base/http/reply.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { BodyFiles } from '../stubs/files/body-files.js';
import type { Folder } from '../stubs/files/folder.js';
import { mismatchReport } from '../stubs/matching/near-misses.js';
import type { MockRequest } from '../stubs/mock-request.js';
import { percentDecode } from '../stubs/url-encoding.js';

const CONTENT_TYPES = new Map(
  Object.entries({
    '.html': 'text/html;charset=utf-8',
    '.htm': 'text/html;charset=utf-8',
    '.txt': 'text/plain',
    '.csv': 'text/csv',
    '.css': 'text/css',
    '.js': 'text/javascript',
    '.mjs': 'text/javascript',
    '.json': 'application/json',
    '.xml': 'application/xml',
    '.yaml': 'application/yaml',
    '.pdf': 'application/pdf',
    '.zip': 'application/zip',
    '.wasm': 'application/wasm',
    '.png': 'image/png',
    '.jpg': 'image/jpeg',
    '.jpeg': 'image/jpeg',
    '.gif': 'image/gif',
    '.svg': 'image/svg+xml',
    '.webp': 'image/webp',
    '.ico': 'image/x-icon',
    '.woff2': 'font/woff2',
    '.mp3': 'audio/mpeg',
    '.mp4': 'video/mp4',
  }),
);
const INDEX_FILES = ['', '/index.json', '/index.html', '/index.xml', '/index.txt'];
const LISTED_ERRORS = 5;

function staticFile(files: BodyFiles, request: MockRequest): Reply | undefined {
  if (request.received.method !== 'GET') return undefined;
  for (const index of INDEX_FILES) {
    const name = percentDecode(request.path).replace(/^\/__files(?=\/)/, '') + index;
    const content = files.find(name);
    const type = CONTENT_TYPES.get(path.extname(name).toLowerCase()) ?? 'application/octet-stream';
    if (content) return fileReply(content, type, request.received.headers);
  }
  return undefined;
}

/** For a request that no stub took: the file of that name in `__files`, or else a 404 that says what came closest. */
export function unmatchedReply({ files, mappings }: Folder, { stubs }: Sandbox, request: MockRequest): Reply {
  const file = staticFile(files, request);
  if (file) return file;
  const lines = mismatchReport(stubs.all(), stubs.scenarios, request);
  if (request.received.method === 'OPTIONS' && request.header('access-control-request-method'))
    lines.push(
      '',
      "This is a browser's CORS preflight. Start with --enable-stub-cors to allow pages of other origins.",
    );
  const errors = mappings.problems().filter(isError).slice(0, LISTED_ERRORS);
  if (errors.length > 0) lines.push('', 'Mappings with errors:', ...errors.map(({ message }) => `  ${message}`));
  const headers = ['Content-Type', 'text/plain;charset=UTF-8', 'X-Content-Type-Options', 'nosniff'];
  return makeReply(404, headers, `${lines.join('\n')}\n`);
}

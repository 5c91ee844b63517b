import { makeReply, type Reply } from '../base/http/reply.js';
import type { MockRequest } from '../stubs/mock-request.js';
import { ESCAPES } from '../stubs/templating/escaping.js';

const HEADERS = [
  'Content-Type',
  'text/html;charset=UTF-8',
  'X-Content-Type-Options',
  'nosniff',
  'Content-Security-Policy',
  "default-src 'none'; style-src 'unsafe-inline'",
];
const STYLE =
  ':root{color-scheme:light dark;background:Canvas}body{font:16px/1.5 system-ui,sans-serif;max-width:44rem;margin:3rem auto;padding:0 1rem}pre{white-space:pre-wrap;font-size:14px}';

/** A person who opens the server's address in a browser is looking for the console. Any other 404 stays as it is. */
export function withConsoleLink(reply: Reply, request: MockRequest): Reply {
  const { method, connection } = request.received;
  const isPerson =
    method === 'GET' && request.path === '/' && /\btext\/html\b/i.test(request.header('accept')?.[0] ?? '');
  if (reply.status !== 404 || !isPerson) return reply;
  // Two slashes at the start would name another host.
  const link = ESCAPES.html(`${connection.prefix}/__admin/ui`.replace(/^[/\\]+/, '/'));
  const page = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>csvmock</title>
<style>${STYLE}</style>
<main><h1>No stub answers here</h1>
<p>csvmock is running. <a href="${link}">Open the console</a> to see its tables and stubs.</p>
<pre>${ESCAPES.html(String(reply.body))}</pre></main></html>
`;
  return makeReply(404, HEADERS, page);
}

import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { JsonValue } from '../formats/json/json.js';
import { parseJson } from '../formats/json/parse-json.js';
import { decodeText } from '../formats/text/decode.js';
import { headerValue } from '../http/header-list.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import { suggestion } from '../problems/nearest.js';
import { resetSandbox } from '../sandbox/edit-stubs.js';
import { DEFAULT_SANDBOX } from '../sandbox/home.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { bytesOf, jsonOf, pathValue, sendJsonText } from './request-json.js';

function rowsOf(request: FastifyRequest, maxDepth: number): { json: JsonValue } | { csv: string } {
  const text = decodeText(bytesOf(request));
  const type = headerValue(request.raw.rawHeaders, 'content-type') ?? '';
  if (/^\s*text\/(?:csv|tab-separated-values)\b/i.test(type)) return { csv: text };
  try {
    return { json: parseJson(text, maxDepth) };
  } catch (error) {
    throw new MockError(`The body must be a JSON array of objects, or CSV sent as text/csv: ${messageOf(error)}`, 400);
  }
}

export function sandboxRoutes(app: FastifyInstance, { folder, sandboxes, settings }: AdminContext): void {
  app.get('/csv/sandboxes', async () => ({
    sandboxes: (await sandboxes.list()).map((one) => ({ ...one, lastUsed: new Date(one.lastUsed).toISOString() })),
  }));
  app.put('/csv/sandboxes/:name', needs('editor'), async (request, reply) => {
    const { from = null, ...others } = jsonOf(request, settings.limits, {});
    const [unknown] = Object.keys(others);
    if (unknown !== undefined) throw new MockError(`unknown key "${unknown}".${suggestion(unknown, ['from'])}`, 400);
    if (from !== null && typeof from !== 'string') throw new MockError('from: must be the name of a sandbox.', 400);
    const name = pathValue(request, 'name');
    await sandboxes.create(name, from ?? undefined);
    reply.code(201);
    return { name };
  });
  const ender = needs((request) => (pathValue(request, 'name') === DEFAULT_SANDBOX ? 'admin' : 'editor'));
  app.delete('/csv/sandboxes/:name', ender, async (request) => {
    const name = pathValue(request, 'name');
    await (name === DEFAULT_SANDBOX ? resetSandbox(folder, await sandboxes.current(name)) : sandboxes.end(name));
    return {};
  });
  app.post('/csv/tables/:table/rows', needs('editor'), async (request, reply) => {
    const rows = rowsOf(request, settings.maxDepth);
    const sandbox = await sandboxOf(request);
    const added = await sandbox.atomically(() => sandbox.rows.add(pathValue(request, 'table'), rows));
    return sendJsonText(reply.code(201), `{"rows":${added}}`);
  });
  app.get('/csv/changes', async (request, reply) => sendJsonText(reply, (await sandboxOf(request)).rows.changesJson()));
}

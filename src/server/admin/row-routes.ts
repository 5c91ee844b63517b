import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { headerValue } from '../../base/http/header-list.js';
import type { RowAddress } from '../../data/rows/edit-cells.js';
import { changeSetOf } from '../../data/rows/sandbox-rows.js';
import type { NewRows } from '../../data/store/changes/rows.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { needs } from './access/roles.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { jsonOf, pathValue, queryValue, refuseOtherKeys, sendJsonText, textOf } from './request-json.js';

function rowsOf(request: FastifyRequest, maxDepth: number): NewRows {
  const text = textOf(request);
  const type = headerValue(request.raw.rawHeaders, 'content-type') ?? '';
  if (/^\s*text\/(?:csv|tab-separated-values)\b/i.test(type)) return { csv: text };
  try {
    return { json: parseJson(text, maxDepth) };
  } catch (error) {
    throw new MockError(`The body must be a JSON array of objects, or CSV sent as text/csv: ${messageOf(error)}`, 400);
  }
}

/** `keys` are those that the body may have. A misspelt `was` would otherwise turn its check off. */
function addressOf(request: FastifyRequest, sandbox: Sandbox, body: JsonObject, keys: readonly string[]): RowAddress {
  const { was = {} } = refuseOtherKeys(body, keys);
  if (!isJsonObject(was)) throw new MockError('was: must be an object, with a field for each cell to check.', 400);
  const number = pathValue(request, 'number');
  const isByRowid = queryValue(request, 'by') === 'rowid';
  if (!(isByRowid ? /^-?\d{1,18}$/ : /^[1-9]\d{0,17}$/).test(number))
    throw new MockError(`"${number}" is not the number of a row.`, 400);
  const isPosition = !isByRowid && changeSetOf(sandbox.rows).dialect === 'hsqldb';
  return { table: pathValue(request, 'table'), number: BigInt(number), isPosition, was };
}

export function rowRoutes(app: FastifyInstance, { settings }: AdminContext): void {
  app.post('/csv/tables/:table/rows', needs('editor'), async (request, reply) => {
    const rows = rowsOf(request, settings.maxDepth);
    const [table, isExact] = [pathValue(request, 'table'), queryValue(request, 'exact') === 'true'];
    const sandbox = await sandboxOf(request);
    const added = await sandbox.atomically(() => changeSetOf(sandbox.rows).add(table, rows, isExact));
    return sendJsonText(reply.code(201), `{"rows":${added}}`);
  });
  app.patch('/csv/tables/:table/rows/:number', needs('editor'), async (request, reply) => {
    const body = jsonOf(request, settings.limits, {});
    const sandbox = await sandboxOf(request);
    const address = addressOf(request, sandbox, body, ['was', 'set']);
    const { set } = body;
    if (!isJsonObject(set)) throw new MockError('set: must be an object, with a field for each cell to change.', 400);
    const row = await sandbox.atomically(() => changeSetOf(sandbox.rows).update(address, set));
    return sendJsonText(reply, `{"row":${row}}`);
  });
  app.delete('/csv/tables/:table/rows/:number', needs('editor'), async (request) => {
    const sandbox = await sandboxOf(request);
    const address = addressOf(request, sandbox, jsonOf(request, settings.limits, {}), ['was']);
    await sandbox.atomically(() => changeSetOf(sandbox.rows).delete(address));
    return {};
  });
  app.get('/csv/changes', async (request, reply) => sendJsonText(reply, (await sandboxOf(request)).rows.changesJson()));
}

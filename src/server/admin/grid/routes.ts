import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { isJsonObject } from '../../../base/formats/json/json.js';
import { runToEnd } from '../../../base/workers/later.js';
import type { DataService } from '../../../data/data-service.js';
import type { TableSettings } from '../../../data/model/table.js';
import { changeSetOf } from '../../../data/rows/sandbox-rows.js';
import { NO_REQUEST } from '../../../data/transformer/request-copy.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import { type AdminContext, sandboxOf } from '../admin-context.js';
import { pathValue, queryChoice, queryCount, queryValue, sendCsv, sendJsonText } from '../request-json.js';
import type { GridRequest } from './api.js';

const MODULE = 'server/admin/grid/api.js';
const FILTER = 'filter.';
const PARAMETERS = ['q', 'sort', 'order', 'offset', 'limit', 'format'];
const PAGE_SIZE = 100;

function filtersOf({ query }: FastifyRequest): GridRequest['filters'] {
  return Object.entries(query as Record<string, string | string[]>).flatMap(([name, values]) => {
    if (name.startsWith(FILTER)) return [values].flat().map((typed) => [name.slice(FILTER.length), typed] as const);
    if (PARAMETERS.includes(name)) return [];
    throw new MockError(`unknown parameter "${name}".${suggestion(name, [...PARAMETERS, `${FILTER}${name}`])}`, 400);
  });
}

function settingsOf({ configuration: { tables }, model }: DataService, name: string): TableSettings {
  const all = Object.entries(isJsonObject(tables) ? tables : {});
  return (all.find(([key]) => model.table(key) === model.table(name))?.[1] ?? {}) as TableSettings;
}

/** Reads a sandbox's rows as JSON or CSV text. A slow read goes to a child process. */
export function gridReader(
  data: DataService,
): (sandbox: Sandbox, asked: Omit<GridRequest, 'dialect'>) => Promise<string> {
  const endpoint = data.ownEndpoint(MODULE, () => import('./api.js'));
  return async (sandbox, asked) => {
    const { dialect } = changeSetOf(sandbox.rows);
    const values = { ...NO_REQUEST, bodyText: (): string => JSON.stringify({ ...asked, dialect }) };
    const answer = await runToEnd(
      () => endpoint.answer(values, sandbox.rows),
      (part) => sandbox.atomically(part),
    );
    if (answer.kind === 'error') throw new MockError(answer.message.replace(`${MODULE}: `, ''), answer.status);
    return answer.kind === 'body' ? answer.body : '';
  };
}

export function gridRoutes(app: FastifyInstance, { folder: { data } }: AdminContext): void {
  const read = gridReader(data);
  app.get('/csv/tables/:table/rows', async (request, reply) => {
    const sandbox = await sandboxOf(request);
    const table = pathValue(request, 'table');
    const isCsv = queryChoice(request, 'format', ['json', 'csv']) === 'csv';
    const asked = {
      table,
      filters: filtersOf(request),
      q: queryValue(request, 'q'),
      sort: queryValue(request, 'sort'),
      descending: queryChoice(request, 'order', ['asc', 'desc']) === 'desc',
      offset: queryCount(request, 'offset') ?? 0,
      limit: queryCount(request, 'limit') ?? (isCsv ? undefined : PAGE_SIZE),
      csv: isCsv ? settingsOf(data, table) : undefined,
    };
    const body = await read(sandbox, asked);
    return isCsv ? sendCsv(reply, body) : sendJsonText(reply, body);
  });
}

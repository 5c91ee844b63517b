import { errorAt } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { headerPairs } from '../../base/http/header-list.js';
import { tableNamed } from '../../data/model/build-model.js';
import type { Model, TableModel } from '../../data/model/model.js';
import type { Api, ApiAnswer, ApiCall, ApiContext } from '../../data/rows/protocol.js';
import { type Answer, answerOfError } from './answer.js';
import { runBatch } from './batch/run-batch.js';
import { dispatch } from './dispatch.js';
import type { Context, ODataRequest } from './request.js';
import { describeService } from './service.js';

const ORIGIN = /^https?:\/\/[^/]*/i;

/** `{"api": "odata"}`: each table as an entity set of OData 4.0. */
export function compileApi(keys: JsonObject, { model, limits }: ApiContext): Api {
  const rootPath = `/${String(keys.root ?? '')}/`.replace(/\/+/g, '/');
  const tables = tablesOf(model, keys);
  const service = describeService(tables);
  const hasEtags = keys.etags === true;

  function answer({ request, rows }: ApiCall): ApiAnswer | undefined {
    const url = below(rootPath, request.url());
    if (url === undefined) return undefined;
    const root = request.baseUrl() + rootPath;
    const context: Context = {
      service,
      rows,
      limits,
      hasEtags,
      root,
      isKnown: (name) =>
        name.startsWith('_') || !!request.queryFields?.().some((field) => field.name === name && field.isExpected),
      relative(written): string {
        const path = written.replace(ORIGIN, '');
        // Dynamics' clients write `/accounts(1)` for what starts at the root.
        return below(root.replace(ORIGIN, ''), path) ?? below(rootPath, path) ?? path.replace(/^\//, '');
      },
    };
    const own: ODataRequest = {
      method: request.method?.() ?? 'GET',
      url,
      header: (name) => request.header(name),
      body: () => request.bodyText(),
    };
    try {
      return apiAnswer(dispatch(own, context, () => runBatch(own, context)));
    } catch (error) {
      return apiAnswer(answerOfError(error));
    }
  }

  return { warnings: tables.flatMap(({ clashes }) => clashes), answer };
}

function tablesOf(model: Model, { tables }: JsonObject): readonly TableModel[] {
  try {
    return Array.isArray(tables) ? [...new Set(tables.map((name) => tableNamed(model, String(name))))] : model.tables;
  } catch (error) {
    throw errorAt('tables', error);
  }
}

/** What follows `root`, which ends in a slash. Undefined for a URL elsewhere. */
function below(root: string, url: string): string | undefined {
  if (url.startsWith(root)) return url.slice(root.length);
  return url.split('?', 1)[0] === root.slice(0, -1) ? url.slice(root.length - 1) : undefined;
}

function apiAnswer({ status, headers, body, failure }: Answer): ApiAnswer {
  return { status, headers: [...headerPairs(headers), ['OData-Version', '4.0']], body, failure };
}

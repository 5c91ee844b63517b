import { MockError } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { headerPairs } from '../../base/http/header-list.js';
import { type Api, type ApiAnswer, type ApiCall, type ApiContext, servedTables } from '../../data/rows/protocol.js';
import { type Answer, answerOfError, errorAnswer } from './answer.js';
import { runBatch } from './batch/run-batch.js';
import { dispatch } from './dispatch.js';
import type { Context, ODataRequest } from './request.js';
import { describeService } from './service.js';

/** The keys of its stub, once the schema has passed them. */
interface ODataKeys {
  readonly root?: string;
  readonly tables?: readonly string[];
  readonly mask?: readonly string[];
  readonly etags?: boolean;
}

const TABLE_KEYS = ['table', 'key', 'embed', 'where', 'set', 'later'];
const ORIGIN = /^https?:\/\/[^/]*/i;

/** `{"api": "odata"}`: each table as an entity set of OData 4.0. */
export function compileApi(written: JsonObject, given: ApiContext): Api {
  const { limits, catalog } = given;
  const keys: ODataKeys = written;
  const misplaced = TABLE_KEYS.find((key) => written[key] !== undefined);
  if (misplaced) throw new MockError(`${misplaced}: it does not go with "api".`);
  const rootPath = `/${keys.root ?? ''}/`.replace(/\/+/g, '/');
  const { tables, masked, warnings } = servedTables(keys, given);
  const service = describeService(tables, masked);
  const checkLoaded = (name: string): void => {
    if (!keys.tables) catalog.find(name);
  };

  function answer({ request, rows, run }: ApiCall): ApiAnswer | undefined {
    const url = below(rootPath, request.url());
    if (url === undefined) return undefined;
    const root = request.baseUrl() + rootPath;
    const context: Context = {
      service,
      rows,
      limits,
      hasEtags: keys.etags === true,
      keepsZones: run.session.engine.dialect.name === 'sqlite',
      checkLoaded,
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

  return { warnings, answer, errorBody: (message) => errorAnswer(500, message).body };
}

/** What follows `root`, which ends in a slash. Undefined for a URL elsewhere. */
function below(root: string, url: string): string | undefined {
  if (url.startsWith(root)) return url.slice(root.length);
  return url.split('?', 1)[0] === root.slice(0, -1) ? url.slice(root.length - 1) : undefined;
}

function apiAnswer({ status, headers, body, failure }: Answer): ApiAnswer {
  return { status, headers: [...headerPairs(headers), ['OData-Version', '4.0']], body, failure };
}

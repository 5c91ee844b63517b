import { errorAt, MockError } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { columnNamed, maskedBy } from '../../data/model/build-model.js';
import type { TableModel } from '../../data/model/model.js';
import { fieldName } from '../../data/model/names.js';
import { type Column, quoteName } from '../../data/model/table.js';
import { AuthorSql } from '../../data/rows/author-sql.js';
import { type Api, type ApiAnswer, type ApiCall, type ApiContext, servedTable } from '../../data/rows/protocol.js';
import { inspectPlan } from '../../data/transformer/inspect.js';
import { compilePlan } from '../../data/transformer/plan.js';
import { Describer, describeAsJsonServer } from './describe.js';
import { answerAsJsonServer } from './json-server/answer.js';
import { answerRequest } from './operations.js';
import { numberField, parameterNames, type Resource, Resources, type RestKeys, Visibility } from './resource.js';
import { apiRouter, type Router, tableRouter } from './routes.js';
import { compileStyle } from './style.js';
import { viewOf } from './view.js';

const TABLE_KEYS = [
  'key',
  'embed',
  'where',
  'set',
  'later',
  'operation',
  'sort',
  'readOnly',
  'nullFields',
  'ignoreParameters',
] as const;
const API_KEYS = ['root', 'tables'] as const;

function at<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw errorAt(place, error);
  }
}

/** A stub with `table`, or with `"api": "rest"`. It is a `Protocol`. */
export function compileApi(written: JsonObject, context: ApiContext): Api {
  const keys = written as RestKeys;
  const { model, route } = context;
  const named = keys.table;
  if (named !== undefined && written.api !== undefined) throw new MockError('give "table" or "api", not both.');
  const misplaced = (named === undefined ? TABLE_KEYS : API_KEYS).find((key) => keys[key] !== undefined);
  if (misplaced) throw new MockError(`${misplaced}: it goes with "${named === undefined ? 'table' : 'api'}".`);

  const table = named === undefined ? undefined : at('table', () => servedTable(named, context));
  const listed = keys.tables?.map((name) => at('tables', () => servedTable(name, context)));
  const own = table ? [table] : (listed ?? model.tables);
  const ownParts = table && ownKeys(table, keys, context);
  const number = table && numberField(table, ownParts?.key);
  const masks = (keys.mask ?? [])
    .filter((entry) => entry !== number)
    .map((entry) => ({ entry, columns: maskedBy(entry, own, model) }));
  const isJsonServer = keys.style === 'json-server';
  const style = compileStyle(typeof keys.style === 'object' ? keys.style : {});
  const common = {
    visibility: new Visibility(new Set(masks.flatMap(({ columns }) => columns)), listed),
    style,
    includeNulls: keys.includeNulls ?? false,
    status: route.status === 200 ? undefined : route.status,
  };
  const warnings = [
    ...masks.flatMap(({ entry, columns }) => (columns.length > 0 ? [] : `mask: there is no column "${entry}".`)),
    ...own.flatMap(({ clashes }) => clashes),
  ];
  const plain = (one: TableModel): Resource => ({
    ...common,
    table: one,
    key: one.key,
    numberField: numberField(one),
    operation: undefined,
    sort: undefined,
    readOnly: [],
    nullFields: new Set(),
    ignoreParameters: [],
    isAsInFile: isJsonServer && /\.json$/i.test(context.catalog.find(one.name)?.file ?? ''),
    parameters: parameterNames(one, style),
    embed: [],
    where: undefined,
    set: new Map(),
    plan: undefined,
    placeholders: new Set(),
  });
  const resource = table && {
    ...plain(table),
    ...ownParts,
    numberField: keys.mask?.includes(number ?? '') ? undefined : number,
  };
  if (resource) viewOf(resource, [], undefined);
  const resources = new Resources(model, common.visibility, plain);
  const router: Router = resource
    ? tableRouter(resource, keys.resultType === 'list', route, resources, warnings)
    : apiRouter(keys.root ?? '', context, resources);
  return {
    warnings,
    check: ({ run }) => [
      ...[resource?.where ?? [], ...(resource?.set.values() ?? [])].flat().flatMap((sql) => sql.faults(run)),
      ...(resource?.plan ? inspectPlan(resource.plan, run.session.engine).errors : []),
    ],
    describe: (describing) =>
      router
        .shapes()
        .flatMap((shape) =>
          isJsonServer ? describeAsJsonServer(shape, describing) : new Describer(describing).operations(shape),
        ),
    answer(call): ApiAnswer | undefined {
      if (isJsonServer) return answerAsJsonServer(router, call);
      const target = router.find(call);
      return target && exposed(answerRequest(target, call), call);
    },
  };
}

/** A page of another origin can read only the headers that the answer names. */
function exposed(answer: ApiAnswer, { request }: ApiCall): ApiAnswer {
  const { headers = [] } = answer;
  if (headers.length === 0 || !request.header('origin')) return answer;
  return {
    ...answer,
    headers: [...headers, ['Access-Control-Expose-Headers', headers.map(([name]) => name).join(', ')]],
  };
}

/** What only a stub with `table` can say. */
function ownKeys(table: TableModel, keys: RestKeys, { limits }: ApiContext): Partial<Resource> {
  const name = quoteName(table.name);
  const where =
    keys.where === undefined
      ? undefined
      : new AuthorSql(keys.where, 'where', keys, (sql) => `SELECT 1 FROM ${name} WHERE ${sql}`);
  const set = Object.entries(keys.set ?? {}).map(([field, text]): [Column, AuthorSql] => {
    const column = at('set', () => columnNamed(table, field));
    return [
      column,
      new AuthorSql(text, `set.${field}`, keys, (sql) => `UPDATE ${name} SET ${quoteName(column.name)} = ${sql}`),
    ];
  });
  const { key, subqueries, later, includeNulls, computedBooleans, rawParameters } = keys;
  const plan =
    subqueries || later
      ? compilePlan({ subqueries, later, includeNulls, computedBooleans, rawParameters }, limits.maxDepth)
      : undefined;
  const placeholders = [
    ...[where ?? [], ...set.map(([, sql]) => sql)].flat().flatMap((sql) => sql.placeholders),
    // In a subquery, a column's name is the row's cell.
    ...[...(plan?.references ?? [])].filter((reference) => !table.columns.some((column) => column.name === reference)),
  ];
  const columnsOf = (place: string, names: readonly string[]): Column[] =>
    names.map((one) => at(place, () => columnNamed(table, one)));
  const computed = Object.keys(subqueries ?? {});
  if (keys.sort !== undefined)
    columnsOf(
      'sort',
      keys.sort.split(',').map((term) => term.trim().replace(/^-/, '')),
    );
  return {
    key: key === undefined ? table.key : columnsOf('key', [key].flat()),
    operation: keys.operation,
    sort: keys.sort,
    readOnly: columnsOf('readOnly', keys.readOnly ?? []),
    nullFields: new Set(
      keys.nullFields?.map(
        (field) =>
          computed.find((one) => fieldName({ name: one }) === field) ??
          at('nullFields', () => columnNamed(table, field)).name,
      ),
    ),
    ignoreParameters: keys.ignoreParameters ?? [],
    embed: keys.embed ?? [],
    where,
    set: new Map(set),
    plan,
    placeholders: new Set(placeholders.map((one) => one.replace(/^request\.(?:query|path)\./, ''))),
  };
}

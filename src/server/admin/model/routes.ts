import type { FastifyInstance, FastifyRequest } from 'fastify';
import { MockError } from '../../../base/errors/mock-error.js';
import { isError, type Problem } from '../../../base/errors/problem.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { validate } from '../../../base/schema/validate.js';
import { buildModel, columnsNamed, tableNamed } from '../../../data/model/build-model.js';
import type { Model } from '../../../data/model/model.js';
import type { TableSettings } from '../../../data/model/table.js';
import { ConfigurationFile } from '../../../stubs/files/configuration-file.js';
import { needs } from '../access/roles.js';
import type { AdminContext } from '../admin-context.js';
import { demandFolder, type FolderWrites } from '../folder-writes.js';
import { demandVersion, entityTag, versionOf } from '../preconditions.js';
import { jsonOf, pathValue, refuseOtherKeys } from '../request-json.js';
import { modelReport } from './model-report.js';

const ROUTE = '/csv/model/:table/:column';
/** Each key of a body, and the table setting that holds it. */
const SETTINGS = { reference: 'references', rule: 'rules' } as const;

interface Setting {
  readonly name: string;
  /** Below `tables.<table>`. */
  readonly keys: readonly string[];
  readonly value: JsonValue | undefined;
}

/** The settings of the column in the request's path, under the spelling that the file has for it. */
function settingsOf(
  request: FastifyRequest,
  model: Model,
  file: ConfigurationFile,
): { table: string; settings: Setting[] } {
  const table = tableNamed(model, pathValue(request, 'table'), 404);
  const wanted = columnsNamed(table, pathValue(request, 'column'), 404)
    .map(({ name }) => name)
    .join(',');
  const spelled = (names: string): string =>
    table.column(names)?.name ??
    names
      .split(',')
      .map((name) => table.column(name.trim())?.name)
      .join(',');
  const [, own] = file.entryOf(table.name);
  const settings = Object.entries(SETTINGS).map(([name, setting]): Setting => {
    const byColumn = own[setting];
    const [key = wanted, value] =
      Object.entries(isJsonObject(byColumn) ? byColumn : {}).findLast(([names]) => spelled(names) === wanted) ?? [];
    return { name, keys: [setting, key], value };
  });
  return { table: table.name, settings };
}

const settingsJson = (settings: readonly Setting[]): object =>
  Object.fromEntries(settings.map(({ name, value }) => [name, value]));
const settingsVersion = (settings: readonly Setting[]): string => versionOf(stringifyJson(settingsJson(settings)));

/** What a reload would find wrong with this configuration. */
function faultsOf(configuration: JsonObject, { tables }: Model): Problem[] {
  const ofShape = validate('configuration', configuration);
  if (ofShape.some(isError)) return ofShape;
  const schemas = tables.map(({ name, columns, key }) => ({ name, columns, primaryKey: key.map((one) => one.name) }));
  const { problems } = buildModel(schemas, (configuration.tables ?? {}) as Record<string, TableSettings>);
  return [...ofShape, ...problems.filter(isError)];
}

const newAmong = (after: readonly Problem[], before: readonly Problem[]): Problem[] =>
  after.filter(({ message }) => !before.some((old) => old.message === message));

export function modelRoutes(
  app: FastifyInstance,
  { folder, settings: options }: AdminContext,
  writes: FolderWrites,
): void {
  const { data } = folder;
  app.get('/csv/model', async () => ({ tables: modelReport(data.model) }));
  app.get(ROUTE, async (request, reply) => {
    const { settings } = settingsOf(request, data.model, await ConfigurationFile.open(options));
    reply.header('ETag', entityTag(settingsVersion(settings)));
    return settingsJson(settings);
  });
  app.put(ROUTE, needs('editor'), async (request) => {
    const body = refuseOtherKeys(jsonOf(request, options.limits), Object.keys(SETTINGS));
    demandFolder(options);
    return writes.inTurn(async () => {
      const file = await ConfigurationFile.open(options);
      const { table, settings } = settingsOf(request, data.model, file);
      demandVersion(request, `${table}.${pathValue(request, 'column')} in ${file.shownAs}`, settingsVersion(settings));
      const broken = validate('configuration', file.json).find(isError);
      if (broken) throw new MockError(`${file.shownAs}: ${broken.message} Mend the file first.`, 409);
      const known = faultsOf(file.json, data.model);
      const changed = settings.filter(
        ({ name, value }) => stringifyJson({ value }) !== stringifyJson({ value: body[name] }),
      );
      for (const { name, keys } of changed) file.set(table, keys, body[name]);
      const faults = newAmong(faultsOf(file.json, data.model), known);
      if (faults.length > 0) throw new MockError(faults.map(({ message }) => message).join('\n'), 422);
      const before = folder.problems();
      if (changed.length > 0) await file.save();
      await folder.reloadData();
      await data.checkRows();
      return { file: file.shownAs, problems: newAmong(folder.problems(), before) };
    });
  });
}

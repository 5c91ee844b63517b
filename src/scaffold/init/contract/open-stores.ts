import { MockError } from '../../../base/errors/mock-error.js';
import type { JsonObject } from '../../../base/formats/json/json.js';
import type { TableSettings } from '../../../data/model/table.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { type Folder, findTables } from '../folder.js';
import { type Survey, surveyTable } from '../survey.js';
import type { Report } from '../write-files.js';
import { joinedRows } from './join-rows.js';
import type { Resource } from './resource.js';
import { firstRows, presentTables, type Store, writeTable } from './tables.js';

interface Options {
  readonly folder: Folder;
  readonly rows: number;
  readonly hasConfiguration: boolean;
  /** The contract's, which may look like a table. */
  readonly file: string;
  readonly report: Report;
  /** Brings a data file from the root into the data folder. */
  copyIn(file: string): void;
}

export interface Stores {
  readonly stores: ReadonlyMap<Resource, Store>;
  /** Of the tables that were written. */
  readonly settings: Record<string, TableSettings>;
  /** The first rows of a resource's table. */
  rowsOf(resource: Resource): readonly JsonObject[];
}

/** Finds or writes each resource's table. A table that cannot be read gets a note, and its resource no store. */
export async function openStores(schemas: Schemas, resources: readonly Resource[], options: Options): Promise<Stores> {
  const { folder, hasConfiguration, report } = options;
  const noting = async (step: () => Promise<void>): Promise<void> =>
    step().catch((error: unknown) => {
      if (!(error instanceof MockError)) throw error;
      report.notes.push(`${error.message} Mend it, and run init again.`);
    });
  const found = (await findTables(folder, [])).tables.filter(({ source }) => source.path !== options.file);
  const sources = presentTables(
    schemas,
    resources,
    found.map(({ source }) => source),
  );
  const surveys = new Map<Resource, Survey>();
  const present = new Map<Resource, JsonObject[]>();
  for (const [resource, source] of sources) {
    await noting(async () => {
      surveys.set(resource, await surveyTable(source));
      present.set(resource, await firstRows(source, resource));
      if (found.some((one) => one.source === source && one.needsCopy)) options.copyIn(source.path ?? '');
      else report.done.push(`Kept ${source.file}, which has the rows of ${resource.noun}.`);
    });
  }
  const rows = joinedRows(schemas, resources, options.rows, present);
  const stores = new Map<Resource, Store>();
  const settings: Record<string, TableSettings> = {};
  for (const [resource, seeds] of rows) {
    const known = surveys.get(resource);
    if (known) stores.set(resource, { schemas, resource, table: known, seeds, isNew: false });
    if (sources.has(resource)) continue;
    await noting(async () => {
      const written = await writeTable(schemas, resource, seeds, folder, hasConfiguration);
      report.done.push(`Wrote ${written.file}: ${seeds.length} row${seeds.length === 1 ? '' : 's'}.`);
      settings[resource.name] = written.settings;
      stores.set(resource, { schemas, resource, table: written.table, seeds, isNew: true });
    });
  }
  return { stores, settings, rowsOf: (resource) => present.get(resource) ?? rows.get(resource) ?? [] };
}

import { MockError } from '../../base/errors/mock-error.js';
import type { Description } from '../description.js';
import { openFolder } from '../folder.js';
import type { SampleRequest } from '../summary.js';
import { type WriteOptions, type Written, writeFolder } from '../writer/write-folder.js';
import type { SourceOpener, SourceOptions } from './source.js';
import { kindOf, type SourceKind } from './source-kind.js';

export interface ImportOptions extends SourceOptions, WriteOptions {
  /** Says what would be made, and writes nothing. */
  readonly dryRun?: boolean | undefined;
}

/** Plain data, which can be sent as JSON. */
export interface ImportSummary {
  readonly kind: SourceKind;
  readonly found: readonly string[];
  /** A `rowCount` may be an estimate. `written` has the real one. */
  readonly tables: readonly { readonly name: string; readonly columns: string[]; readonly rowCount?: number }[];
  readonly routes: readonly { readonly method: string; readonly path: string; readonly table: string }[];
  readonly notes: readonly string[];
  readonly requests: readonly SampleRequest[];
  /** Further flags that the server needs. */
  readonly flags?: readonly string[] | undefined;
  /** Undefined after a dry run. */
  readonly written: Written | undefined;
}

interface Reader {
  readonly noun: string;
  /** The options that are its own. */
  readonly takes: readonly (keyof SourceOptions)[];
  load(kind: SourceKind): Promise<SourceOpener>;
}

const TRAFFIC: Reader = {
  noun: 'a recording',
  takes: ['host'],
  load: async () => (await import('./traffic/open-traffic.js')).openTraffic,
};

const DATABASE: Reader = {
  noun: 'a database',
  takes: ['tables', 'schema', 'limit'],
  async load(kind): Promise<SourceOpener> {
    const { openDatabase } = await import('./database/open-database.js');
    return (source, folder, options) => openDatabase(kind, source, folder, options);
  },
};

export function outline({ tables, mappings }: Description): Pick<ImportSummary, 'tables' | 'routes'> {
  return {
    tables: tables
      .filter((table) => 'rows' in table)
      .map(({ name, columns, rowCount }) => ({
        name,
        columns: columns.map((column) => column.name),
        ...(rowCount !== undefined && { rowCount }),
      })),
    routes: mappings.flatMap(({ routes }) =>
      routes.map(({ method = 'ANY', path, table }) => ({ method, path, table })),
    ),
  };
}

/** Turns a recording or a database into tables and mappings in `rootDir`. After an error the folder is as it was. */
export async function runImport(rootDir: string, source: string, options: ImportOptions = {}): Promise<ImportSummary> {
  const kind = kindOf(source);
  const [reader, other] = kind === 'har' || kind === 'stubs' ? [TRAFFIC, DATABASE] : [DATABASE, TRAFFIC];
  const misplaced = other.takes.find((name) => options[name] !== undefined);
  if (misplaced) throw new MockError(`--${misplaced} is for ${other.noun}, and this source is ${reader.noun}.`);

  const folder = await openFolder(rootDir);
  const opened = await (await reader.load(kind))(source, folder, options);
  try {
    const { description, found, flags } = opened;
    const written = options.dryRun ? undefined : await writeFolder(folder, description, options);
    return { kind, found, ...outline(description), notes: opened.notes(), requests: opened.requests, flags, written };
  } finally {
    await opened.close?.();
  }
}

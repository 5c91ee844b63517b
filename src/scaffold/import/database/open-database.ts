import { errorAt } from '../../../base/errors/mock-error.js';
import type { Folder } from '../../folder.js';
import type { OpenSource, SourceOptions } from '../source.js';
import type { SourceKind } from '../source-kind.js';
import type { Database } from './database.js';
import { describeDatabase } from './describe-database.js';
import { explained } from './failures.js';
import { parseDatabaseUrl, shownUrl } from './url.js';

type Connect = (schema: string | undefined) => Database | Promise<Database>;

/** Loads the one driver that the source needs. */
async function driverFor(kind: SourceKind, source: string): Promise<{ shown: string; connect: Connect }> {
  if (kind === 'sqlite') {
    const { openSqlite } = await import('./sqlite.js');
    return { shown: source, connect: (schema) => openSqlite(source, schema) };
  }
  const { PARAMETERS, connect } = await (kind === 'postgres' ? import('./postgres.js') : import('./mysql.js'));
  const url = parseDatabaseUrl(source, PARAMETERS);
  return { shown: shownUrl(url), connect: (schema) => connect(url, schema) };
}

export async function openDatabase(
  kind: SourceKind,
  source: string,
  folder: Folder,
  options: SourceOptions,
): Promise<OpenSource> {
  const { shown, connect } = await driverFor(kind, source);
  let database: Database | undefined;
  try {
    database = await connect(options.schema);
    return await describeDatabase(database, folder, options);
  } catch (error) {
    await database?.close();
    throw errorAt(shown, explained(error));
  }
}

import fs from 'node:fs';
import path from 'node:path';
import { resolveSettings } from '../../../../src/base/settings/options.js';
import { openFolder } from '../../../../src/server/open-folder.js';
import { makeFolder } from '../../../support/folder.js';
import { csvStub } from '../../../support/server.js';

/** Just over the size from which a table is kept, in few rows so that it loads quickly. */
export const slowRows = (row) =>
  Array.from({ length: 300 }, (_, at) => `${row(at + 1)},${'x'.repeat(7200)}\n`).join('');

export const BIG = `id,name,price,at,pad\n${slowRows((id) => `${id},Åse ${id},$1.50,2024-01-31T10:00:00+02:00`)}`;

export const lookUp = (where) => ({
  'mappings/big.json': csvStub('/big', { query: `SELECT * FROM big WHERE ${where}` }),
});

/** A mock folder and an empty cache. `start` loads the one through the other, and says which files it had to parse. */
export function cachedFolder(files = { 'db/big.csv': BIG }, cacheDir = path.join(makeFolder(), 'cache')) {
  const rootDir = makeFolder(files);
  const start = async (sql = 'SELECT count(*) FROM big', options = {}, use = async (_folder) => {}) => {
    const [parsed, logged] = [new Set(), []];
    const log = { info: () => {}, problem: ({ message }) => logged.push(message) };
    const opened = await openFolder(resolveSettings({ rootDir, cacheDir, log, ...options }), (table) =>
      parsed.add(table),
    );
    try {
      await use(opened.folder);
      const { data } = opened.folder;
      const { rows } = JSON.parse(await data.query(sql));
      const indexes = data.engine.database.sqlite.prepare("SELECT name FROM sqlite_schema WHERE type = 'index'");
      const state = { rows, tables: data.tables(), problems: opened.problems(), indexes: indexes.pluck().all() };
      return { parsed: [...parsed].sort(), logged, ...state };
    } finally {
      await opened.close();
    }
  };
  const entries = () =>
    (fs.existsSync(cacheDir) ? fs.readdirSync(cacheDir) : []).map((name) => path.join(cacheDir, name));
  return { rootDir, cacheDir, start, entries };
}

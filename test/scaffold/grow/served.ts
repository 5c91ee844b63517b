import fs from 'node:fs';
import path from 'node:path';
import { DEFAULT_LIMITS } from '../../../src/base/errors/limits.js';
import { SILENT_LOG } from '../../../src/base/errors/problem.js';
import { openData } from '../../../src/data/open-data.js';

/** What a server would have of a folder: its problems, and each table's types and rows. */
export async function served(rootDir, profile) {
  const data = await openData({ rootDir, profile, limits: DEFAULT_LIMITS, log: SILENT_LOG, budgetMs: 60_000 });
  try {
    const tables = {};
    for (const { name, columns } of data.tables()) {
      const { rows } = JSON.parse(await data.query(`SELECT * FROM "${name}"`));
      const objects = rows.map((row) => Object.fromEntries(row.map((cell, at) => [columns[at].name, cell])));
      tables[name] = Object.assign(objects, { types: columns.map(({ name, type }) => `${name} ${type}`) });
    }
    return { problems: data.problems().map(({ message }) => message), model: data.model, ...tables };
  } finally {
    await data.close();
  }
}

export function filesOf(rootDir, profile) {
  const folder = path.join(rootDir, 'profiles', profile, 'db');
  return fs.readdirSync(folder).map((name) => [name, fs.readFileSync(path.join(folder, name), 'latin1')]);
}

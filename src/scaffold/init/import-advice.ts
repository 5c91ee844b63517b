import fs from 'node:fs';
import { shellWord } from '../summary.js';

/** For a file that `csvmock import` is meant for. `shown` is its name in the message. */
export function importAdvice(file: string, shown: string): string | undefined {
  const command = `csvmock import ${shellWord(shown)}`;
  if (/\.har$/i.test(file)) return `${shown}: this is a recording. "${command}" turns it into tables.`;
  if (/\.(?:sql(?:\.gz)?|dump)$/i.test(file))
    return `${shown}: SQL is not read. If this is a dump, restore it to a database, and give that to "csvmock import".`;
  if (isSqlite(file)) return `${shown}: this is a SQLite database. "${command}" turns it into tables.`;
  return undefined;
}

/** Such files have many endings. */
function isSqlite(file: string): boolean {
  const start = Buffer.alloc(16);
  try {
    const descriptor = fs.openSync(file, 'r');
    fs.readSync(descriptor, start);
    fs.closeSync(descriptor);
  } catch {
    return false;
  }
  return start.toString('latin1') === 'SQLite format 3\0';
}

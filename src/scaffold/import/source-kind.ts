import fs from 'node:fs';
import { codeOf, errorAt, MockError } from '../../base/errors/mock-error.js';
import { dumpAdvice } from './database/dump-advice.js';

export type SourceKind = 'har' | 'stubs' | 'sqlite' | 'postgres' | 'mysql';

const SCHEMES: ReadonlyMap<string, SourceKind> = new Map([
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
]);
const SQLITE_HEADER = 'SQLite format 3\0';
const CHOICES = 'a .har file, a folder of WireMock stubs, a SQLite file, or a postgres:// or mysql:// URL';

function startOf(file: string): string {
  const handle = fs.openSync(file, 'r');
  try {
    const bytes = Buffer.alloc(SQLITE_HEADER.length);
    return bytes.toString('latin1', 0, fs.readSync(handle, bytes));
  } finally {
    fs.closeSync(handle);
  }
}

function kindOfPath(source: string): SourceKind | undefined {
  try {
    const stats = fs.statSync(source);
    if (stats.isDirectory()) return 'stubs';
    if (stats.isFile() && startOf(source) === SQLITE_HEADER) return 'sqlite';
    return /\.(?:har|json)$/i.test(source) ? 'har' : undefined;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw errorAt(source, error);
    // A mistyped URL may hold a password.
    const shown = /@|password=/i.test(source) ? 'The source' : source;
    throw new MockError(`${shown}: there is no such file or folder. Give ${CHOICES}.`);
  }
}

/** Throws for a source of no known kind, with what to do instead. */
export function kindOf(source: string): SourceKind {
  const scheme = /^([a-z][\w+.:-]+):\/\//i.exec(source)?.[1]?.toLowerCase();
  const kind = scheme ? SCHEMES.get(scheme) : kindOfPath(source);
  if (kind) return kind;
  if (scheme?.startsWith('http')) {
    throw new MockError('import calls no server. Record it in the Network tab of a browser, and save a .har file.');
  }
  if (scheme) throw new MockError(`A ${scheme}:// URL cannot be imported. Give ${CHOICES}.`);
  if (/\.(?:sql(?:\.gz)?|dump)$/i.test(source)) throw new MockError(dumpAdvice(source));
  if (/\.(?:csv|tsv|xlsx|jsonl)$/i.test(source)) {
    throw new MockError(`${source}: this is a table already. "csvmock init ${source}" gives it routes.`);
  }
  throw new MockError(`${source}: this is not ${CHOICES}.`);
}

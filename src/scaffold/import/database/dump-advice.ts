import { shellWord } from '../../summary.js';

/** Only the database that wrote a dump can read all of it. */
export function dumpAdvice(source: string): string {
  const file = shellWord(source);
  const fed = (command: string): string =>
    /\.gz$/i.test(source) ? `gunzip -c ${file} | ${command}` : `${command} < ${file}`;
  const restore = /\.dump$/i.test(source) ? `pg_restore --no-owner -d restored ${file}` : fed('psql restored');
  return [
    `${source}: a dump cannot be imported. Restore it with the database that wrote it, and import that:`,
    `  PostgreSQL: createdb restored && ${restore} && csvmock import postgres://USER@localhost/restored`,
    `  MySQL:      mysqladmin create restored && ${fed('mysql restored')} && csvmock import mysql://USER@localhost/restored`,
    `  SQLite:     ${fed('sqlite3 restored.db')} && csvmock import restored.db`,
  ].join('\n');
}

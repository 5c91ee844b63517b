import { Command } from 'commander';
import { TERMINAL_LOG } from '../base/errors/logs.js';
import { type JsonValue, stringifyJson } from '../base/formats/json/json.js';
import { resolveSettings } from '../base/settings/options.js';
import { terminalProgress } from './progress.js';

interface Flags {
  readonly rootDir: string;
  readonly profile?: string;
  readonly json?: boolean;
  readonly queryTimeout?: number;
  readonly maxRows?: number;
}

type Result = { readonly columns: string[]; readonly rows: JsonValue[][]; readonly warnings?: string[] };

/** Written as text, so that columns keep their order and two of one name both show. */
function jsonRows({ columns, rows }: Result): string {
  const object = (row: readonly JsonValue[]): string =>
    `{${columns.map((label, at) => `${JSON.stringify(label)}:${stringifyJson(row[at])}`).join(',')}}`;
  return `[${rows.map(object).join(',\n')}]`;
}

async function runSql(sql: string, { json, ...options }: Flags): Promise<void> {
  const [{ openData }, { parseJson }, { textTable }] = await Promise.all([
    import('../data/open-data.js'),
    import('../base/formats/json/parse-json.js'),
    import('./text-table.js'),
  ]);
  const { checkProfile } = await import('../stubs/files/profiles.js');
  checkProfile(options);
  const progress = terminalProgress();
  const data = await openData({ ...resolveSettings(options), onProgress: progress.update }).finally(progress.done);
  try {
    for (const problem of data.problems()) TERMINAL_LOG.problem(problem);
    data.keepTables();
    const result = parseJson(await data.query(sql)) as Result;
    for (const message of result.warnings ?? []) TERMINAL_LOG.problem({ severity: 'warning', message });
    console.log(json ? jsonRows(result) : textTable(result.columns, result.rows));
  } finally {
    await data.close();
  }
}

export function sqlCommand(): Command {
  return new Command('sql')
    .description("run one read-only query on the folder's tables")
    .argument('<query>')
    .option('--root-dir <dir>', 'the mock folder', '.')
    .option('--profile <name>', 'lay profiles/<name> over the folder')
    .option('--json', 'print an array of objects instead of a table')
    .option('--query-timeout <ms>', 'how long the query may run', Number)
    .option('--max-rows <count>', 'how many rows it may give', Number)
    .option('--cache-dir <folder>', 'where slow tables are kept between runs')
    .option('--no-cache', 'neither read nor write that cache')
    .action(runSql);
}

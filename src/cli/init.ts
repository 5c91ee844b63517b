import { Command, InvalidArgumentError } from 'commander';
import { MockError } from '../base/errors/mock-error.js';
import type { InitOptions } from '../scaffold/init/run-init.js';
import { terminalProgress } from './progress.js';

function rowCount(text: string): number {
  if (!/^\d+$/.test(text)) {
    throw new InvalidArgumentError('It must be a whole number.');
  }
  return Number(text);
}

async function init(files: string[], options: Omit<InitOptions, 'files'>): Promise<void> {
  if (options.openapi === undefined && options.rows !== undefined) {
    throw new MockError('--rows: only the tables of --openapi are made up.');
  }
  if (options.openapi !== undefined && files.length > 0) {
    throw new MockError(`${files[0]}: with --openapi, init finds a table by its resource's name. Put the file in db/.`);
  }
  const { runInit } = await import('../scaffold/init/run-init.js');
  const progress = terminalProgress(process.stderr, Date.now, 'Writing');
  console.log(await runInit({ ...options, files, onProgress: progress.update }).finally(progress.done));
}

export function initCommand(): Command {
  return new Command('init')
    .description('write mappings for a list, get, create, replace, patch and delete API over your data')
    .argument('[files...]', 'CSV, Excel or JSON files (default: all in the folder)')
    .option('--root-dir <dir>', 'the mock folder', '.')
    .option('--yaml', 'write the mappings as YAML')
    .option('--strict', 'enforce the references that are found')
    .option('--openapi <file>', "write tables and mappings for this contract's resources")
    .option('--rows <number>', 'with --openapi, the rows of each new table; 10 unless given', rowCount)
    .action(init);
}

import { Command } from 'commander';

export function initCommand(): Command {
  return new Command('init')
    .description('write mappings for a list, get, create, replace, patch and delete API over CSV files')
    .argument('[files...]', 'CSV files (default: all in the folder)')
    .option('--root-dir <dir>', 'the mock folder', '.')
    .action(async (files: string[], { rootDir }: { rootDir: string }) => {
      const { runInit } = await import('../init/run-init.js');
      console.log(await runInit({ rootDir, files }));
    });
}

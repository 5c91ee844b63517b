import { Command } from 'commander';

export function initCommand(): Command {
  return new Command('init')
    .description('write mappings for a list, get, create, replace, patch and delete API over your data')
    .argument('[files...]', 'CSV, Excel or JSON files (default: all in the folder)')
    .option('--root-dir <dir>', 'the mock folder', '.')
    .option('--yaml', 'write the mappings as YAML')
    .action(async (files: string[], { rootDir, yaml }: { rootDir: string; yaml?: boolean }) => {
      const { runInit } = await import('../init/run-init.js');
      console.log(await runInit({ rootDir, files, yaml }));
    });
}

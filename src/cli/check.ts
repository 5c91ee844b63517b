import { Command, Option } from 'commander';
import { printable } from '../base/errors/logs.js';
import type { MockOptions } from '../base/settings/options.js';
import { contractFlags } from './openapi.js';

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

async function check({ wiremockDir: dir, ...options }: MockOptions & { readonly wiremockDir?: string }): Promise<void> {
  const { problems, tables, stubs, summary } =
    dir === undefined
      ? await (await import('../server/check-folder.js')).checkFolder(options)
      : await (await import('../server/services/check-services.js')).checkServices(
          { dir, profile: options.profile },
          options,
        );
  for (const { severity, message } of problems) console.log(`${severity}: ${printable(message)}`);
  for (const line of summary) console.log(printable(line));
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const found = `${count(errors, 'error')}, ${count(problems.length - errors, 'warning')}`;
  console.log(`Checked ${count(tables, 'table')} and ${count(stubs, 'stub')}: ${found}.`);
  if (errors > 0) process.exitCode = 1;
}

export function checkCommand(): Command {
  const command = new Command('check')
    .description('load the folder and prepare every query; exit 1 if anything is broken')
    .option('--root-dir <dir>', 'the mock folder', '.')
    .addOption(new Option('--wiremock-dir <dir>', 'check each service of its wiremock.yaml').conflicts('rootDir'))
    .option('--profile <name>', 'check it with this profile')
    .option('--cache-dir <folder>', 'where slow tables are kept between runs')
    .option('--no-cache', 'neither read nor write that cache')
    .action(check);
  for (const flag of contractFlags()) command.addOption(flag.conflicts('wiremockDir'));
  return command;
}

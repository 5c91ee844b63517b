import { Command } from 'commander';
import { MockError } from '../base/errors/mock-error.js';
import { VERSION } from '../base/settings/version.js';
import { checkCommand } from './check.js';
import { growCommand } from './grow.js';
import { hashPasswordCommand } from './hash-password.js';
import { importCommand } from './import.js';
import { initCommand } from './init.js';
import { openapiCommand } from './openapi.js';
import { runCommand } from './run.js';
import { serveCommand } from './serve.js';
import { sqlCommand } from './sql.js';

/** Does what the command line says. A server's promise stays open until it stops. */
export async function runProgram(): Promise<void> {
  const serve = serveCommand();
  const program = new Command('csvmock')
    .description('A WireMock-compatible mock server that answers from your CSV, Excel and JSON files.')
    .version(VERSION)
    .addCommand(serve, { isDefault: true })
    .addCommand(runCommand())
    .addCommand(initCommand())
    .addCommand(importCommand())
    .addCommand(growCommand())
    .addCommand(checkCommand())
    .addCommand(sqlCommand())
    .addCommand(openapiCommand())
    .addCommand(hashPasswordCommand())
    .addHelpText('after', () => `\nWith no command, csvmock serves.\n\n${serve.helpInformation()}`);

  // A reader such as `head` may close the pipe. That must not end a server, or make a command look failed.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  try {
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof MockError)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}

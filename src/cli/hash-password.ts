import { Command } from 'commander';
import { MockError } from '../base/errors/mock-error.js';

/** Readline is given no output, so what is typed does not show. */
async function typed(): Promise<string> {
  const { createInterface } = await import('node:readline');
  const lines = createInterface({ input: process.stdin, terminal: true });
  process.stderr.write('Password: ');
  const line = await new Promise<string>((resolve) => lines.once('line', resolve).once('close', () => resolve('')));
  lines.close();
  process.stderr.write('\n');
  return line;
}

/** Without the line end that `echo` adds, or the byte-order mark that PowerShell does. */
async function piped(): Promise<string> {
  const [{ buffer }, { decodeDetected }] = await Promise.all([
    import('node:stream/consumers'),
    import('../base/formats/text/detect-encoding.js'),
  ]);
  return decodeDetected(await buffer(process.stdin)).replace(/\r?\n$/, '');
}

async function printHash(_options: unknown, { args }: Command): Promise<void> {
  if (args.length > 0)
    throw new MockError("Give the password on standard input: an argument would stay in the shell's history.");
  const password = await (process.stdin.isTTY ? typed() : piped());
  if (password === '') throw new MockError('The password is empty. Type it, or give it on standard input.');
  if (/[\r\n]/.test(password)) throw new MockError('Standard input has several lines, but a password is one.');
  const { hashPassword } = await import('../server/admin/access/passwords.js');
  console.log(await hashPassword(password));
}

export function hashPasswordCommand(): Command {
  return new Command('hash-password')
    .description('read a password from standard input, and print its hash for the file of --users')
    .allowExcessArguments()
    .action(printHash);
}

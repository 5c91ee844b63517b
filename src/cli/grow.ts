import path from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { counted, grouped } from '../base/errors/counts.js';
import type { GrowSummary } from '../scaffold/grow/grow.js';
import { terminalProgress } from './progress.js';

type Sizes = Readonly<Record<string, number>>;

interface Flags {
  readonly rootDir: string;
  readonly profile: string;
  readonly seed?: number;
  readonly locale?: string;
}

function withSize(text: string, sizes: Sizes = {}): Sizes {
  const [, table, digits] = /^(.+)=(\d+|\d{1,3}(?:[,_]\d{3})+)$/.exec(text) ?? [];
  if (!table || !digits)
    throw new InvalidArgumentError('Write a table and its number of rows, such as orders=1000000.');
  if (Object.hasOwn(sizes, table)) throw new InvalidArgumentError(`${table} has a size already.`);
  return { ...sizes, [table]: Number(digits.replace(/\D/g, '')) };
}

function seedOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 32) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 0 to ${2 ** 32 - 1}.`);
}

function summaryText({ profile, tables, notes }: GrowSummary, rootDir: string): string {
  const sections = tables.map(({ name, file, rowCount, sampleCount, grewWith, columns }) => {
    const width = Math.max(...columns.map((column) => column.name.length));
    const size = `${counted(rowCount, 'row')} from ${grouped(sampleCount)}${grewWith ? `, growing with ${grewWith}` : ''}`;
    return [
      `${name}: ${size}, in ${file}`,
      ...columns.map((column) => `  ${column.name.padEnd(width)}  ${column.made}`),
    ];
  });
  const word = (text: string): string => (/^[\w/:.\\-]+$/.test(text) ? text : `'${text}'`);
  const root = path.relative('', rootDir) === '' ? '' : ` --root-dir ${word(rootDir)}`;
  const advice = [
    ...notes,
    `To make a column another way, set tables.<name>.generate, delete profiles/${profile} and grow again.`,
    `Start the server with "csvmock${root} --profile ${word(profile)}".`,
  ];
  // Samples are shown, and must not steer the terminal.
  return [...sections, advice]
    .map((lines) => lines.map((line) => line.replace(/\p{Cc}/gu, ' ')).join('\n'))
    .join('\n\n');
}

async function runGrow(sizes: Sizes, { rootDir, ...options }: Flags): Promise<void> {
  const { grow } = await import('../scaffold/grow/grow.js');
  const progress = terminalProgress(process.stderr, undefined, 'Growing');
  const summary = await grow(rootDir, { ...options, sizes, onProgress: progress.update }).finally(progress.done);
  console.log(summaryText(summary, rootDir));
}

export function growCommand(): Command {
  return new Command('grow')
    .description('make large tables out of your sample rows, in a profile')
    .argument('<table=rows...>', 'such as orders=1000000. Its children grow with it', withSize)
    .option('--root-dir <dir>', 'the mock folder', '.')
    .option('--profile <name>', 'the new profile', 'large')
    .option('--seed <number>', 'another number gives other rows', seedOf)
    .option('--locale <name>', 'the language of names and addresses, such as de or pt-BR; en unless given')
    .action(runGrow);
}

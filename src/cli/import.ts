import { Command, InvalidArgumentError } from 'commander';
import { counted } from '../base/errors/counts.js';
import type { ImportOptions, ImportSummary } from '../scaffold/import/run-import.js';
import { terminalProgress } from './progress.js';

type Limits = Readonly<Record<string, number>>;

interface Flags extends ImportOptions {
  readonly rootDir: string;
  readonly yaml?: boolean;
}

function withNames(text: string, earlier: readonly string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.includes('')) throw new InvalidArgumentError('Write names with commas between them.');
  return [...earlier, ...names];
}

function withLimits(text: string, earlier: Limits = {}): Limits {
  const limits = new Map(Object.entries(earlier));
  for (const part of text.split(',')) {
    const [, table, digits] = /^(.+)=(\d+)$/.exec(part.trim()) ?? [];
    if (!table || !digits) throw new InvalidArgumentError('Write a table and a number, such as customers=500.');
    if (limits.has(table)) throw new InvalidArgumentError(`${table} has a limit already.`);
    limits.set(table, Number(digits));
  }
  return Object.fromEntries(limits);
}

function dryRunText({ found, tables, notes }: ImportSummary): string {
  const made = tables.map(({ name, columns, rowCount }) => {
    const size = rowCount === undefined ? '' : ` (${counted(rowCount, 'row')})`;
    return `Would write ${name}${size}: ${columns.join(', ')}`;
  });
  const sections = [found, made, notes, ['Nothing was written.']];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

async function importSource(source: string, { rootDir, yaml, ...flags }: Flags): Promise<void> {
  const { runImport } = await import('../scaffold/import/run-import.js');
  const { summaryText } = await import('../scaffold/summary.js');
  const progress = terminalProgress(process.stderr, undefined, 'Importing');
  const options = { ...flags, isYaml: yaml, onProgress: progress.update };
  const summary = await runImport(rootDir, source, options).finally(progress.done);
  const { written } = summary;
  const text = written ? summaryText({ ...summary, rootDir, written }) : dryRunText(summary);
  // The source's names are shown, and must not steer the terminal.
  console.log(text.replace(/[^\n\P{Cc}]/gu, ' '));
}

export function importCommand(): Command {
  return new Command('import')
    .description('make tables and mappings out of a recording or a database')
    .argument('<source>', 'a .har file, a folder of WireMock stubs, a SQLite file, or a postgres:// or mysql:// URL')
    .option('--root-dir <dir>', 'the mock folder', '.')
    .option('--host <name>', "a recording's host; the one with most JSON unless given")
    .option('--tables <names>', 'only these tables of a database', withNames)
    .option('--schema <name>', 'only this schema of a database')
    .option('--limit <table=rows>', "that many of a database's rows, their children and their parents", withLimits)
    .option('--mask <columns>', 'made-up values for these, such as customers.email,customers.name', withNames)
    .option('--yaml', 'write the mappings as YAML')
    .option('--dry-run', 'say what would be made, and write nothing')
    .action(importSource);
}

import v8 from 'node:v8';
import { Command, Option } from 'commander';
import { counted } from '../base/errors/counts.js';
import { TERMINAL_LOG } from '../base/errors/logs.js';
import { type ServerOptions, STYLES } from '../base/settings/options.js';
import type { RunningServer } from '../server/listening.js';
import type { OpenFolder } from '../server/open-folder.js';
import { endpointOf } from '../stubs/mapping.js';
import { withEnvironment } from './environment.js';
import { terminalProgress } from './progress.js';
import { ignoredFlags, serveFlags } from './serve-flags.js';
import { usableWireFlags } from './wire-flags.js';

type Flags = ServerOptions & { readonly disableBanner?: boolean };

const LISTED = 40;
/** After a signal, how long closing may take before the process ends anyway. */
const CLOSING_MS = 2000;
/**
 * Journal entries live just long enough to become old garbage, and by default V8 lets the heap grow to several times
 * its live size before it collects that. The setting holds for the whole process, so the library does not make it.
 */
const HEAP_GROWTH_FLAG = '--heap-growing-percent=40';

function section(title: string, rows: readonly (readonly [string, string])[], whenEmpty: string): string[] {
  if (rows.length === 0) return [whenEmpty];
  const shown = rows.slice(0, LISTED);
  const width = Math.min(50, Math.max(...shown.map(([first]) => first.length)));
  const lines = shown.map(([first, second]) => `  ${first.padEnd(width)}  ${second}`.trimEnd());
  return [title, ...lines, ...(rows.length > LISTED ? [`  and ${rows.length - LISTED} more`] : [])];
}

function banner({ folder, capabilities }: OpenFolder): string[] {
  const tables = folder.data.tables().map(({ name, rows, error }) => {
    return [name, error === undefined ? counted(rows, 'row') : 'not loaded'] as const;
  });
  const endpoints = [...folder.mappings.stubs, ...folder.builtIn].map(({ mapping, origin }) => {
    const endpoint = endpointOf(mapping.request);
    return [endpoint, origin.replace(`: ${endpoint}`, '')] as const;
  });
  return [
    ...section('Tables', tables, 'No tables. Put CSV files in db/.'),
    ...section('Endpoints', endpoints, 'No endpoints. Put mappings in mappings/, or let "csvmock init" write them.'),
    ...capabilities.active.flatMap((capability) => capability.banner?.() ?? []),
  ];
}

/** Says what a server has loaded, what is wrong with it, and where it is. */
export function announce({ service, settings, url, httpsUrl }: RunningServer, flags: Flags): void {
  const { log } = settings;
  if (!flags.disableBanner) for (const line of banner(service)) log.info(line);
  for (const problem of service.problems()) log.problem(problem);
  log.info(`Listening on ${[...new Set([url, httpsUrl ?? url])].join(' and ')}`);
  log.info(`Console at ${flags.adminApiRequireHttps ? (httpsUrl ?? url) : url}/__admin/ui`);
}

type Running = Pick<RunningServer, 'close' | 'closed'>;

export async function serveUntilStopped(start: () => Promise<Running>): Promise<void> {
  let running: Running | undefined;
  const stop = (): void => {
    setTimeout(() => process.exit(0), running ? CLOSING_MS : 0).unref();
    running?.close();
  };
  process.once('SIGINT', stop).once('SIGTERM', stop);
  running = await start();
  v8.setFlagsFromString(HEAP_GROWTH_FLAG);
  await running.closed;
}

async function start(flags: Flags): Promise<Running> {
  const { startListening } = await import('../server/listening.js');
  const progress = terminalProgress();
  const options = { ...flags, ...(await usableWireFlags(flags)), log: progress.beside(TERMINAL_LOG) };
  const server = await startListening(options, progress.update).finally(progress.done);
  announce(server, flags);
  return server;
}

/** A command with these flags, which the environment may set too, and with those of WireMock that are ignored. */
export function servingCommand(name: string, description: string, flags: readonly Option[]): Command {
  const command = new Command(name).description(description);
  const ignored = ignoredFlags();
  for (const option of [...flags, ...ignored.map((flag) => flag.option)]) command.addOption(option);
  return withEnvironment(command).hook('preAction', () => {
    for (const { option, warning } of ignored) {
      if (command.getOptionValue(option.attributeName()) !== undefined)
        TERMINAL_LOG.problem({ severity: 'warning', message: warning });
    }
  });
}

/** With data files, the working directory is no mock folder unless `--root-dir` says so. */
function withFiles(command: Command, files: readonly string[]): Flags {
  const hasNoFolder = files.length > 0 && command.getOptionValueSource('rootDir') === 'default';
  return { ...command.opts<Flags>(), files, ...(hasNoFolder && { rootDir: undefined }) };
}

export function serveCommand(): Command {
  const command = servingCommand('serve', 'serve a mock folder, or data files with no folder', [
    ...serveFlags(),
    new Option('--style <style>', 'how the REST API of data files looks').choices(STYLES),
  ]);
  return command
    .argument('[files...]', 'CSV files, workbooks and JSON files, to serve by REST, OData and GraphQL')
    .action((files: string[]) => serveUntilStopped(() => start(withFiles(command, files))));
}

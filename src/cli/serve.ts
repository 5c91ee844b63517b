import v8 from 'node:v8';
import { Command } from 'commander';
import { TERMINAL_LOG } from '../problems/logs.js';
import type { RunningServer } from '../server/listening.js';
import type { OpenFolder } from '../server/open-folder.js';
import type { ServerOptions } from '../settings/options.js';
import { endpointOf } from '../stubs/mapping.js';
import { terminalProgress } from './progress.js';
import { ignoredFlags, serveFlags } from './serve-flags.js';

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
    const size = `${rows.toLocaleString('en-US')} ${rows === 1 ? 'row' : 'rows'}`;
    return [name, error === undefined ? size : 'not loaded'] as const;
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

async function serve(flags: Flags): Promise<void> {
  let server: RunningServer | undefined;
  const stop = (): void => {
    setTimeout(() => process.exit(0), server ? CLOSING_MS : 0).unref();
    server?.close();
  };
  process.once('SIGINT', stop).once('SIGTERM', stop);

  const { startListening } = await import('../server/listening.js');
  const progress = terminalProgress();
  server = await startListening({ ...flags, log: TERMINAL_LOG }, progress.update).finally(progress.done);
  v8.setFlagsFromString(HEAP_GROWTH_FLAG);
  const { service, url, httpsUrl } = server;
  if (!flags.disableBanner) for (const line of banner(service)) TERMINAL_LOG.info(line);
  for (const problem of service.problems()) TERMINAL_LOG.problem(problem);
  TERMINAL_LOG.info(`Listening on ${[...new Set([url, httpsUrl ?? url])].join(' and ')}`);
  TERMINAL_LOG.info(`Console at ${flags.adminApiRequireHttps ? (httpsUrl ?? url) : url}/__admin/ui`);
  await server.closed;
}

export function serveCommand(): Command {
  const command = new Command('serve').description('serve a mock folder');
  const ignored = ignoredFlags();
  for (const option of [...serveFlags(), ...ignored.map((flag) => flag.option)]) command.addOption(option);
  return command.action(() => {
    for (const { option, warning } of ignored) {
      if (command.getOptionValue(option.attributeName()) !== undefined)
        TERMINAL_LOG.problem({ severity: 'warning', message: warning });
    }
    return serve(command.opts<Flags>());
  });
}

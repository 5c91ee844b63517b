import fs from 'node:fs';
import path from 'node:path';
import { counted, grouped } from '../../../base/errors/counts.js';
import { MockError } from '../../../base/errors/mock-error.js';
import { listFiles } from '../../../stubs/files/list-files.js';
import type { Description } from '../../description.js';
import type { Folder } from '../../folder.js';
import type { SampleRequest } from '../../summary.js';
import { existingMappings } from '../../writer/write-folder.js';
import type { OpenSource, SourceOptions } from '../source.js';
import { type Exchange, groupBy, type Recording } from './exchange.js';
import { maskRecording } from './mask-recording.js';
import { type Plan, planOf } from './plan.js';
import { readHar } from './read-har.js';
import { readStubs } from './read-stubs.js';
import { REASONS, type Replayed, replay } from './replay.js';
import { withoutSecrets } from './secrets.js';

const MOST_SHOWN = 3;
const LONGEST_URL = 100;

function some(texts: readonly string[], indent: string): string[] {
  const distinct = [...new Set(texts)];
  const more = distinct.length > MOST_SHOWN ? [`and ${grouped(distinct.length - MOST_SHOWN)} more`] : [];
  return [...distinct.slice(0, MOST_SHOWN), ...more].map((text) => indent + text);
}

function report({ exchanges }: Recording, { fixed, failing }: Replayed): string[] {
  const named = (time: number, detail?: string): string => {
    const { method, url } = exchanges[time] as Exchange;
    return `${method} ${url.length > LONGEST_URL ? `${url.slice(0, LONGEST_URL)}…` : url}${detail ? ` (${detail})` : ''}`;
  };
  const byReason = [...groupBy(fixed, ([, { reason }]) => reason)].sort(([, a], [, b]) => b.length - a.length);
  const shares = `tables answer ${grouped(exchanges.length - fixed.size)}, and fixed stubs ${grouped(fixed.size)}`;
  const failed = `${counted(failing.length, 'request')} did not get the recorded answer, even from a fixed stub:`;
  return [
    `Replayed ${counted(exchanges.length, 'request')}: ${shares}.`,
    ...byReason.flatMap(([reason, faults]) => [
      `  ${grouped(faults.length)} because ${REASONS[reason]}:`,
      ...some(
        faults.map(([time, { detail }]) => named(time, detail)),
        '    ',
      ),
    ]),
    ...(failing.length > 0
      ? [
          failed,
          ...some(
            failing.map((time) => named(time)),
            '    ',
          ),
        ]
      : []),
  ];
}

/** A recorded read of each of a few tables, from before the writes. */
function sampleRequests({ calls }: Plan, { fixed }: Replayed): SampleRequest[] {
  const inOrder = [...calls.values()].sort((a, b) => a.call.time - b.call.time);
  const firstWrite = inOrder.findIndex(({ call }) => call.exchange.method !== 'GET');
  const reads = inOrder
    .slice(0, firstWrite < 0 ? undefined : firstWrite)
    .filter(({ call }) => call.found && !fixed.has(call.time));
  return [...groupBy(reads, ({ served }) => served.table).values()]
    .slice(0, MOST_SHOWN)
    .map(([first]) => ({ path: first?.call.exchange.url ?? '/' }));
}

/** The writer keeps a file that exists, and the stubs that were meant for it would be lost. */
function freeName(folder: Folder, name: string, number = 1): string {
  const numbered = number > 1 ? `${name}-${number}` : name;
  return existingMappings(folder, numbered) ? freeName(folder, name, number + 1) : numbered;
}

/** A style in a new configuration would also hold for the stubs that the folder has, so there each route keeps its own. */
function fitted({ style, mappings, ...rest }: Description, folder: Folder): Description {
  const own = style !== undefined && listFiles(path.join(folder.rootDir, 'mappings')).length > 0 && { style };
  const files = mappings.map((file) => ({
    ...file,
    name: freeName(folder, file.name),
    routes: file.routes.map((route) => ({ ...route, parameters: { ...own, ...route.parameters } })),
  }));
  return { ...rest, mappings: files, style: own ? undefined : style };
}

/** A HAR file or a folder of stubs, as tables that a replay has checked. */
export async function openTraffic(
  source: string,
  folder: Folder,
  { host, mask, onProgress }: SourceOptions,
): Promise<OpenSource> {
  const isFolder = fs.statSync(source).isDirectory();
  if (isFolder && host !== undefined) throw new MockError('--host is for a HAR file. A folder of stubs has no hosts.');
  let recording = withoutSecrets(await (isFolder ? readStubs(source, folder.rootDir) : readHar(source, host)));
  if (mask) recording = await maskRecording(recording, planOf(recording).tables, mask);
  const plan = planOf(recording);
  const replayed = await replay(recording, plan, (fraction) => onProgress?.('replay', fraction)).finally(() =>
    onProgress?.('replay', 1),
  );
  return {
    description: fitted(replayed.description, folder),
    found: report(recording, replayed),
    requests: sampleRequests(plan, replayed),
    flags: recording.seenHeaders.has('access-control-allow-origin') ? ['--enable-stub-cors'] : [],
    notes: () => recording.notes,
  };
}

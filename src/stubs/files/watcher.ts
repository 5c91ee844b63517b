import type { Stats } from 'node:fs';
import path from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import { codeOf, messageOf } from '../../base/errors/mock-error.js';
import type { Settings } from '../../base/settings/options.js';
import { LinkedFiles } from '../../data/sources/linked-files.js';
import { dataDirOf, profileDataDirOf } from '../../data/sources/places.js';
import type { Folder } from './folder.js';
import { statOrNothing } from './list-files.js';

type Area = 'data' | 'mappings';

/** All that is watched of the root, and of a profile. The rest may be a whole project, with its node_modules. */
const AREAS = new Map<string, Area>([
  ['db', 'data'],
  ['csv', 'data'],
  ['wiremockcsv.json.conf', 'data'],
  ['mappings', 'mappings'],
  ['stub-mappings.yaml', 'mappings'],
  ['message-mappings', 'mappings'],
]);

const QUIET_MS = 20;
/** A stream of events puts a reload off for no longer than this. */
const LONGEST_WAIT_MS = 200;
const POLL_MS = 150;

const identityOf = (stats: Stats | undefined): string => `${stats?.ino} ${stats?.birthtimeMs}`;

/** Reloads a folder when its files change. The two areas reload apart, so a large table never holds up a mapping. */
export class Watcher {
  private watcher: FSWatcher;
  /** Each watched folder as it was when the watch began. */
  private folders = new Map<string, string>();
  private readonly pending = new Map<Area, { readonly timer: NodeJS.Timeout; readonly since: number }>();
  private readonly followers = new Map<string, FSWatcher>();
  private readonly linked = new LinkedFiles(() => this.schedule('data'));
  private restarting: Promise<void> | undefined;
  private lastError: string | undefined;
  private isClosed = false;

  constructor(
    private readonly settings: Settings,
    private readonly folder: Folder,
  ) {
    this.watcher = this.start();
    this.follow();
    folder.data.stubFiles.onAdded = (): void => this.follow();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.linked.follow([]);
    for (const { timer } of this.pending.values()) clearTimeout(timer);
    await this.restarting;
    await Promise.all([this.watcher, ...this.followers.values()].map((watcher) => watcher.close()));
  }

  private start(): FSWatcher {
    const { rootDir, watchPoll = false } = this.settings;
    this.folders = new Map();
    const ignored = (file: string, stats?: Stats): boolean => {
      if (path.relative(rootDir, file) === '') return false;
      if (this.areasOf(file).length === 0 || path.basename(file) === '.git') return true;
      if (stats && !stats.isFile() && !this.folders.has(file)) this.folders.set(file, identityOf(statOrNothing(file)));
      return false;
    };
    const polling = { usePolling: watchPoll, interval: POLL_MS, binaryInterval: POLL_MS };
    return (
      watch(rootDir, { ignored, ignoreInitial: true, atomic: false, ...polling })
        .on('all', (_event, file) => this.scheduleFor(file))
        // Chokidar says nothing of a file or folder that is replaced by one with the same times.
        .on('raw', (_event, name, details) => {
          const { watchedPath } = details as { watchedPath?: string };
          this.scheduleFor(path.resolve(watchedPath ?? rootDir, name ?? ''));
        })
        // Files may have changed before their watch began.
        .on('ready', () => {
          this.schedule('data');
          this.schedule('mappings');
        })
        .on('error', (error) => this.warn(error))
    );
  }

  /** Each is watched through its folder, because an editor may replace it, and it may not be there yet. */
  private follow(): void {
    const { rootDir, profile } = this.settings;
    const dataDirs = [dataDirOf(rootDir), ...(profile === undefined ? [] : [profileDataDirOf(rootDir, profile)])];
    if (!this.isClosed) this.linked.follow(dataDirs);
    const { files = [] } = this.settings;
    const { followed } = this.folder;
    for (const file of [...files, ...this.folder.data.stubFiles.paths]) followed.add(file);
    const changed = (file: string): void => this.schedule(files.includes(file) ? 'data' : 'mappings');
    for (const parent of new Set([...followed].map((file) => path.dirname(file)))) {
      if (this.isClosed || this.followers.has(parent)) continue;
      const ignored = (file: string): boolean => file !== parent && !followed.has(file);
      const polling = { usePolling: this.settings.watchPoll === true, interval: POLL_MS };
      const follower = watch(parent, { ignored, depth: 0, atomic: false, ...polling })
        .on('all', (_event, file) => changed(file))
        .on('raw', (_event, name) => {
          const file = path.resolve(parent, name ?? '');
          if (followed.has(file)) changed(file);
        })
        .on('error', (error) => this.warn(error));
      this.followers.set(parent, follower);
    }
  }

  private areasOf(file: string): Area[] {
    const { rootDir, profile } = this.settings;
    const steps = path.relative(rootDir, file).split(path.sep);
    const isInProfile = profile !== undefined && steps[0] === 'profiles' && (steps[1] ?? profile) === profile;
    if (isInProfile && steps.length <= 2) return ['data', 'mappings'];
    const area = AREAS.get(steps[isInProfile ? 2 : 0]?.toLowerCase() ?? '');
    return area ? [area] : [];
  }

  private scheduleFor(file: string): void {
    for (const area of this.areasOf(file)) this.schedule(area);
  }

  private schedule(area: Area): void {
    if (this.isClosed) return;
    const pending = this.pending.get(area);
    if (!pending) this.pending.set(area, { timer: setTimeout(() => this.reload(area), QUIET_MS), since: Date.now() });
    else if (Date.now() - pending.since < LONGEST_WAIT_MS) pending.timer.refresh();
  }

  private reload(area: Area): void {
    this.pending.delete(area);
    // A watch stays with its folder, so one that was replaced under the same name would be heard of no more.
    if ([...this.folders].some(([folder, identity]) => identityOf(statOrNothing(folder)) !== identity)) this.restart();
    const reloading = area === 'data' ? this.folder.reloadData() : this.folder.reloadMappings();
    reloading
      .then(() => this.follow())
      .catch((error: unknown) => {
        this.settings.log.problem({ severity: 'error', message: `The reload failed: ${messageOf(error)}` });
      });
  }

  private restart(): void {
    this.restarting ??= this.watcher.close().then(() => {
      this.restarting = undefined;
      if (!this.isClosed) this.watcher = this.start();
    });
  }

  private warn(error: unknown): void {
    const cause = codeOf(error) ?? messageOf(error);
    if (cause === this.lastError) return;
    this.lastError = cause;
    const message = `Some edits may go unnoticed: ${messageOf(error)}. Try --watch-poll, or --no-watch.`;
    this.settings.log.problem({ severity: 'warning', message });
  }
}

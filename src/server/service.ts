import type { IncomingMessage, ServerResponse } from 'node:http';
import { Recorder } from '../answering/outgoing/recorder.js';
import { StubTraffic } from '../answering/stub-traffic.js';
import { messageOf } from '../base/errors/mock-error.js';
import type { Settings } from '../base/settings/options.js';
import { addressing } from './addressing.js';
import { type AdminApi, type AdminHost, openAdminApi } from './admin/admin-api.js';
import { type OpenFolder, openFolder, type ProgressListener } from './open-folder.js';

/** A mock folder that answers requests, whoever owns the port. */
export interface Service extends OpenFolder {
  /** `mount` is the path under which the mock is mounted, and which the request's URL starts with. */
  handle(incoming: IncomingMessage, response: ServerResponse, mount?: string): void;
  readonly callAdmin: AdminApi['call'];
}

const ADMIN_URL = /^\/__admin(?:[/?]|$)/;
/** The watcher looks at the files once it is ready, so the first requests need not wait for it to load. */
const WATCH_AFTER_MS = 100;

function watch(settings: Settings, { folder }: OpenFolder): () => Promise<void> {
  let watching: Promise<{ close(): Promise<void> } | undefined> | undefined;
  const timer = setTimeout(() => {
    watching = import('../stubs/files/watcher.js')
      .then(({ Watcher }) => new Watcher(settings, folder))
      .catch((error: unknown) => {
        settings.log.problem({ severity: 'error', message: `Edits will go unnoticed: ${messageOf(error)}` });
        return undefined;
      });
  }, WATCH_AFTER_MS);
  return async (): Promise<void> => {
    clearTimeout(timer);
    await (await watching)?.close();
  };
}

export async function openService(
  settings: Settings,
  host: AdminHost,
  onProgress?: ProgressListener,
): Promise<Service> {
  const users =
    settings.users === undefined
      ? undefined
      : await (await import('./admin/access/users-file.js')).UsersFile.open(settings.users, settings);
  const opened = await openFolder(settings, onProgress);
  const { folder, sandboxes, capabilities } = opened;
  folder.data.startServing();
  const recorder = new Recorder(settings, folder);
  const traffic = new StubTraffic(settings, folder, sandboxes, capabilities, recorder);
  const admin = openAdminApi(
    { settings, folder, sandboxes, capabilities, recorder, metrics: traffic.metrics, users, services: host.services },
    host,
  );
  const stopWatching = settings.watch === false ? undefined : watch(settings, opened);
  const addressOf = addressing(settings.sandboxHeader);
  return {
    ...opened,
    handle(incoming, response, mount = ''): void {
      try {
        const { url, connection } = addressOf(incoming, mount);
        // Nothing else leads to the admin routes, so no other spelling of the path can get round their guard.
        if (!ADMIN_URL.test(url)) traffic.handle(incoming, response, url, connection);
        else {
          traffic.batcher.finish();
          admin.handle(incoming, response, url, connection);
        }
      } catch (error) {
        traffic.refuse(incoming, response, error);
      }
    },
    callAdmin(call, serverUrl): ReturnType<AdminApi['call']> {
      traffic.batcher.finish();
      return admin.call(call, serverUrl);
    },
    async close(): Promise<void> {
      traffic.batcher.finish();
      await stopWatching?.();
      await admin.close();
      await opened.close();
    },
  };
}

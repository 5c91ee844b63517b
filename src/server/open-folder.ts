import { Capabilities, type CapabilityDefinition } from '../answering/capabilities.js';
import { builtInStubs, stubCompiler } from '../answering/compile-stub.js';
import { HttpClient } from '../answering/outgoing/http-client.js';
import type { Problem } from '../base/errors/problem.js';
import type { Settings } from '../base/settings/options.js';
import { type DataOptions, openData } from '../data/open-data.js';
import { MESSAGES } from '../protocols/messages/capability.js';
import { PROTOCOLS } from '../protocols/modules.js';
import { CONTRACT } from '../protocols/openapi/capability.js';
import { SIGN_IN } from '../protocols/sign-in/capability.js';
import { type Backend, type BackendListener, DEFAULT_SANDBOX } from '../sandbox/backend.js';
import { MemoryBackend } from '../sandbox/memory/memory-backend.js';
import { Sandboxes } from '../sandbox/sandboxes.js';
import { BodyFiles } from '../stubs/files/body-files.js';
import { Folder } from '../stubs/files/folder.js';
import { checkProfile } from '../stubs/files/profiles.js';
import { checkDataFiles, fileApiStubs } from './file-api.js';

export type ProgressListener = DataOptions['onProgress'];

/** A request meets their hooks in this order. */
const CAPABILITIES: readonly CapabilityDefinition[] = [CONTRACT, SIGN_IN, MESSAGES];

/** A loaded mock folder with its sandboxes. It has no port and no watcher. */
export interface OpenFolder {
  readonly folder: Folder;
  readonly sandboxes: Sandboxes;
  readonly capabilities: Capabilities;
  problems(): Problem[];
  close(): Promise<void>;
}

async function backendMaker(settings: Settings, folder: Folder): Promise<(listener: BackendListener) => Backend> {
  if (settings.state === undefined) return (listener) => new MemoryBackend(settings, listener);
  const { RedisBackend } = await import('../sandbox/redis/redis-backend.js');
  return (listener) => new RedisBackend(settings, folder, listener);
}

/** Faults of the tables and mappings are in `problems()`, not thrown. */
export async function openFolder(settings: Settings, onProgress?: ProgressListener): Promise<OpenFolder> {
  checkProfile(settings);
  checkDataFiles(settings);
  const closers: (() => Promise<void> | void)[] = [];
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  try {
    const client = await HttpClient.open(settings);
    const data = await openData({ ...settings, onProgress, protocols: PROTOCOLS });
    closers.push(() => data.close());
    const files = new BodyFiles(settings);
    const compileStub = stubCompiler({ settings, data, files, client });
    const folder = new Folder(settings, {
      data,
      files,
      compileStub,
      builtIn: [...builtInStubs(settings, compileStub), ...fileApiStubs(settings, compileStub)],
    });
    closers.push(
      () => folder.close(),
      () => client.close(),
    );
    await folder.load();
    data.keepTables();
    const sandboxes = new Sandboxes(settings, folder, await backendMaker(settings, folder));
    closers.push(() => sandboxes.close());
    await sandboxes.start();
    const capabilities = new Capabilities(CAPABILITIES, { settings, folder, sandboxes, client });
    closers.push(() => capabilities.close());
    await capabilities.reload();
    folder.onReload(() => capabilities.reload());
    const problems = (): Problem[] => [...folder.problems(), ...capabilities.problems(sandboxes.get(DEFAULT_SANDBOX))];
    return { folder, sandboxes, capabilities, problems, close };
  } catch (error) {
    await close();
    throw error;
  }
}

import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { BodyFiles } from '../../../stubs/files/body-files.js';
import { profilesOf } from '../../../stubs/files/profiles.js';
import type { Stub } from '../../../stubs/stub.js';
import { needs } from '../access/roles.js';
import { type AdminContext, sandboxOf } from '../admin-context.js';
import { demandFolder, type FolderWrites } from '../folder-writes.js';
import { gridReader } from '../grid/routes.js';
import { bytesOf, jsonOf, pathValue, queryFlag, queryValue, refuseOtherKeys } from '../request-json.js';
import { runTask } from './run-task.js';
import type { GrowTask, ImportTask, KeepTask, Progress } from './task.js';

const FILE_NAME = /^[^.\\/:*?"<>|\p{Cc}][^\\/:*?"<>|\p{Cc}]{0,99}$/u;
const READ_ATTEMPTS = 3;

function growTask(profile: string, body: JsonObject, maxRows: number): GrowTask {
  const { sizes, seed, locale } = refuseOtherKeys(body, ['sizes', 'seed', 'locale']);
  const isCount = (value: JsonValue): value is number => Number.isSafeInteger(value) && Number(value) >= 0;
  if (!isJsonObject(sizes) || !Object.values(sizes).every(isCount))
    throw new MockError('sizes: must give each table a whole number of rows, as in {"orders": 100000}.', 400);
  if (seed !== undefined && !(isCount(seed) && seed < 2 ** 32))
    throw new MockError(`seed: must be a whole number from 0 to ${2 ** 32 - 1}.`, 400);
  if (locale !== undefined && typeof locale !== 'string')
    throw new MockError('locale: must be text, such as "de".', 400);
  return { kind: 'grow', profile, sizes: sizes as Record<string, number>, seed, locale, maxRows };
}

/** A copy that needs no other file. The import may keep it as a fixed stub, so it loses its id and its mark for review. */
function standalone(
  { id: _id, uuid: _uuid, metadata: marked, response, ...rest }: Stub['mapping'],
  files: BodyFiles,
): object {
  const { toReview: _, ...metadata } = marked ?? {};
  const { bodyFileName, ...others } = response;
  const body = bodyFileName === undefined ? undefined : files.find(bodyFileName);
  return {
    ...rest,
    response: body ? { ...others, base64Body: body.toString('base64') } : response,
    ...(Object.keys(metadata).length > 0 && { metadata }),
  };
}

/** The server keeps a connection open when only the client has closed it, so the end of its input counts too. */
function callerLeft({ raw: response, request: { raw: request } }: FastifyReply): AbortSignal {
  const left = new AbortController();
  const leave = (): void => left.abort();
  const socket = request.httpVersionMajor === 1 ? request.socket : undefined;
  socket?.once('end', leave);
  response.once('close', () => {
    socket?.off('end', leave);
    leave();
  });
  if (socket?.readableEnded || socket?.destroyed) leave();
  return left.signal;
}

/** The routes that write tables: import a file or recorded stubs, grow the tables, and keep a sandbox's rows. */
export function taskRoutes(app: FastifyInstance, { folder, settings }: AdminContext, writes: FolderWrites): void {
  const { rootDir } = settings;
  const readGrid = gridReader(folder.data);
  const closing = new AbortController();
  let progress: Progress | undefined;
  app.addHook('onClose', async () => {
    closing.abort();
    await writes.idle();
  });

  /** A caller that goes away cancels its task. */
  const run = (reply: FastifyReply, task: ImportTask | GrowTask | KeepTask): Promise<object> => {
    const signal = AbortSignal.any([callerLeft(reply), closing.signal]);
    return writes.inTurn(() =>
      runTask({ ...task, rootDir }, signal, (latest) => {
        progress = latest;
      }).finally(() => {
        progress = undefined;
      }),
    );
  };

  const demandOwnFolder = (): void => {
    demandFolder(settings);
    if (settings.profile !== undefined)
      throw new MockError(
        `This works on the folder's own tables, and the server has the profile "${settings.profile}" over them. Start it without --profile.`,
        409,
      );
  };

  const importFrom = async (
    request: FastifyRequest,
    reply: FastifyReply,
    name: string,
    write: (source: string) => Promise<void>,
  ): Promise<object> => {
    refuseOtherKeys(request.query as JsonObject, ['dryRun', 'host'], 'parameter');
    const [host, dryRun = false] = [queryValue(request, 'host'), queryFlag(request, 'dryRun')];
    demandOwnFolder();
    const temporary = await fs.mkdtemp(path.join(os.tmpdir(), 'csvmock-import-'));
    try {
      const source = path.join(temporary, name);
      await write(source);
      const report = await run(reply, { kind: 'import', source, host, dryRun });
      // The tables first, so that the new stubs find them.
      if (!dryRun) await folder.reloadData().then(() => folder.reloadMappings());
      reply.code(dryRun ? 200 : 201);
      return report;
    } finally {
      await fs.rm(temporary, { recursive: true, force: true });
    }
  };

  /** Tables are read one by one, so a write in between means reading them all again. */
  const changedPages = async (sandbox: Sandbox): Promise<Map<string, string>> => {
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      const { revision } = sandbox.rows;
      const pages = new Map<string, string>();
      for (const table of new Set(sandbox.rows.entries().map((entry) => entry.table)))
        pages.set(table, await readGrid(sandbox, { table, filters: [], descending: false, offset: 0 }));
      if (pages.size === 0) throw new MockError('No row differs from the files, so there is nothing to keep.', 409);
      if (revision === sandbox.rows.revision) return pages;
    }
    throw new MockError('The rows keep changing. Copy the sandbox, and keep the rows of the copy.', 409);
  };

  app.get('/csv/progress', async () => progress ?? {});
  app.post('/csv/import/files/:name', needs('editor'), async (request, reply) => {
    const name = pathValue(request, 'name');
    if (!FILE_NAME.test(name))
      throw new MockError(`${JSON.stringify(name)} cannot be the name of a file. Rename it.`, 400);
    if (bytesOf(request).length === 0) throw new MockError(`${name}: the file is empty.`, 400);
    return importFrom(request, reply, name, (source) => fs.writeFile(source, bytesOf(request)));
  });
  app.post('/csv/import/stubs', needs('editor'), async (request, reply) => {
    const { ids } = refuseOtherKeys(jsonOf(request, settings.limits), ['ids']);
    if (!Array.isArray(ids) || ids.length === 0) throw new MockError('ids: must be a list of the ids of stubs.', 400);
    const byId = new Map((await sandboxOf(request)).stubs.all().map((stub) => [stub.id as JsonValue, stub.mapping]));
    const mappings = ids.map((id) => {
      const mapping = byId.get(id);
      if (!mapping) throw new MockError(`ids: there is no stub ${stringifyJson(id)}.`, 404);
      return standalone(mapping, folder.files);
    });
    return importFrom(request, reply, 'recording', async (source) => {
      await fs.mkdir(path.join(source, 'mappings'), { recursive: true });
      await fs.writeFile(path.join(source, 'mappings', 'stubs.json'), stringifyJson({ mappings }));
    });
  });

  app.get('/csv/profiles', async () => ({ profiles: profilesOf(rootDir).sort(), current: settings.profile }));
  app.post('/csv/profiles/:name/grow', needs('editor'), async (request, reply) => {
    const task = growTask(pathValue(request, 'name'), jsonOf(request, settings.limits), settings.maxRows);
    demandOwnFolder();
    const report = await run(reply, task);
    reply.code(201);
    return report;
  });
  app.post('/csv/profiles/:name/keep', needs('editor'), async (request, reply) => {
    refuseOtherKeys(jsonOf(request, settings.limits, {}), []);
    demandOwnFolder();
    const pages = await changedPages(await sandboxOf(request));
    const report = await run(reply, {
      kind: 'keep',
      profile: pathValue(request, 'name'),
      pages,
      startDay: folder.data.startDay,
    });
    reply.code(201);
    return report;
  });
}

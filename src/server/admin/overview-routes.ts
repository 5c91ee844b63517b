import type { FastifyInstance } from 'fastify';
import { recordingOf } from '../../answering/outgoing/recorder.js';
import { changeSetOf } from '../../data/rows/sandbox-rows.js';
import { MESSAGES } from '../../protocols/messages/capability.js';
import { CONTRACT } from '../../protocols/openapi/capability.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { type AdminContext, sandboxOf } from './admin-context.js';
import { statusOf } from './csv-routes.js';

async function usesChannels(sandbox: Sandbox, { capabilities, settings }: AdminContext): Promise<boolean> {
  const messages = capabilities.peek(MESSAGES);
  // Replicas always load the messages capability, so with them it does not show that messages are in use.
  if (!messages || settings.state === undefined) return messages !== undefined;
  return messages.stubs.of(sandbox).all.length > 0 || (await messages.channels.list(sandbox)).length > 0;
}

/** All that the console polls for, in one answer. It loads no capability. */
export function overviewRoutes(app: FastifyInstance, context: AdminContext): void {
  const { folder, capabilities, settings } = context;
  // Revisions count from the start again after a restart.
  const started = Date.now();
  app.get('/csv/overview', async (request) => {
    const sandbox = await sandboxOf(request);
    const mappings = sandbox.stubs.all().map(({ mapping }) => mapping);
    const hasChannels =
      mappings.some(({ response }) => response.transformerParameters?.stream) || (await usesChannels(sandbox, context));
    const recording = recordingOf(sandbox);
    return {
      ...statusOf(sandbox, context),
      sandbox: sandbox.name,
      started,
      tables: folder.data.tables(sandbox.rows),
      dialect: changeSetOf(sandbox.rows).dialect,
      changedRows: sandbox.rows.changedRows,
      isRecording: recording.status === 'Recording',
      hasRecorded: recording.status !== 'NeverStarted',
      stubsToReview: mappings.filter(({ metadata }) => metadata?.toReview === true).length,
      recordingTarget: ('spec' in recording && recording.spec.targetBaseUrl) || settings.recordingTarget,
      hasContract: capabilities.peek(CONTRACT) !== undefined,
      hasChannels,
      hasServices: context.services !== undefined,
    };
  });
}

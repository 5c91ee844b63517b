import type { CapabilityContext, CapabilityDefinition } from '../../answering/capabilities.js';
import { isWebSocketRequest } from '../../base/http/upgrade.js';
import { hasStubFiles } from '../../stubs/files/stub-files.js';
import type { Stub } from '../../stubs/stub.js';
import type { Messages } from './messages.js';

const opensEventStream = ({ mapping }: Stub): boolean => mapping.response.openSseChannel === true;

/** The servers that started without messages. */
const startedWithout = new WeakSet<CapabilityContext>();

export const MESSAGES: CapabilityDefinition<Messages> = {
  isWanted(context): boolean {
    const { settings, folder } = context;
    // With replicas, a stub may be added or a channel opened on any other.
    if (settings.state !== undefined) return true;
    if (hasStubFiles(settings, 'message-mappings') || folder.mappings.stubs.some(opensEventStream)) return true;
    startedWithout.add(context);
    return false;
  },
  isWantedBy: ({ received }) => isWebSocketRequest(received.method, received.headers),
  isWantedFor: opensEventStream,
  async open(context): Promise<Messages> {
    const messages = new (await import('./messages.js')).Messages(context);
    await messages.load(!startedWithout.has(context));
    return messages;
  },
};

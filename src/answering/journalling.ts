import { whenWhole } from '../http/capture.js';
import { unpooled } from '../http/read-body.js';
import { bodyBytes, type Reply } from '../http/reply.js';
import type { Recorder } from '../outgoing/recorder.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Settings } from '../settings/options.js';
import type { ServeEvent } from '../stubs/serve-event.js';

/** As much of a reply as the journal keeps. */
export function forJournal(reply: Reply, limit: number): Reply {
  const { status, statusMessage, headers, body, stream } = reply;
  if (stream) return { status, statusMessage, headers, body };
  if (body.length <= limit) return reply;
  if (reply.shared) return { ...reply, body: body.slice(0, limit) };
  // A slice would keep the whole body alive.
  const start = bodyBytes(body.slice(0, limit)).subarray(0, limit);
  return { ...reply, body: unpooled([start], start.length), shared: false };
}

/** A stream is journalled at its head. The reply that this gives puts the body in, and records it, when it ends. */
export function journalledAtEnd(
  reply: Reply,
  event: ServeEvent,
  sandbox: Sandbox,
  recorder: Recorder,
  settings: Settings,
): Reply {
  const limit = event.proxied ? settings.maxBodySize : settings.loggedResponseBodySizeLimit;
  return whenWhole(reply, limit, (whole, isCut) => {
    const ended = { ...event, reply: whole };
    // The answer is on its way already, so there is nobody to tell if Redis is away.
    Promise.resolve(sandbox.journal.amend(event, ended)).catch(() => undefined);
    if (event.proxied && !isCut) recorder.noteProxied(sandbox, ended);
  });
}

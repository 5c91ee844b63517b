import { whenWhole } from '../base/http/capture.js';
import { isEventStream } from '../base/http/header-list.js';
import { unpooled } from '../base/http/read-body.js';
import { bodyBytes, type Reply } from '../base/http/reply.js';
import type { Settings } from '../base/settings/options.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { ServeEvent } from '../stubs/serve-event.js';
import { hideSecrets } from './outgoing/hide-secrets.js';
import type { Recorder } from './outgoing/recorder.js';

/** As much of a reply as the journal keeps. */
export function forJournal(reply: Reply, limit: number): Reply {
  const { status, statusMessage, headers, body, stream } = reply;
  if (reply.secrets) return hideSecrets(forJournal({ ...reply, secrets: undefined }, limit), reply.secrets);
  if (stream || reply.takeOver) return { status, statusMessage, headers, body, isPartial: true };
  if (body.length <= limit) return reply;
  if (reply.shared) return { ...reply, body: body.slice(0, limit) };
  // A slice would keep the whole body alive.
  const start = bodyBytes(body.slice(0, limit)).subarray(0, limit);
  return { ...reply, body: unpooled([start], start.length), shared: false };
}

/**
 * A stream is journalled when its head is sent. This wraps the reply, so that its body is journalled and recorded when
 * it ends.
 */
export function journalledAtEnd(
  reply: Reply,
  event: ServeEvent,
  sandbox: Sandbox,
  recorder: Recorder,
  settings: Settings,
): Reply {
  const limit = event.proxied ? settings.maxBodySize : settings.loggedResponseBodySizeLimit;
  return whenWhole(reply, limit, (whole, isCut) => {
    // An event stream has no end of its own, so what came before one side left is all there is to record.
    const isPartial = isCut && !(isEventStream(whole.headers) && whole.body.length < limit);
    const ended = { ...event, reply: forJournal({ ...whole, isPartial, secrets: reply.secrets }, limit) };
    // The answer is on its way already, so there is nobody to tell if Redis is away.
    Promise.resolve(sandbox.journal.amend(event, ended)).catch(() => undefined);
    if (event.proxied) recorder.noteProxied(sandbox, ended);
  });
}

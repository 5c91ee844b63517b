import { DEFAULT_LIMITS } from '../../base/errors/limits.js';
import { withoutHeaders } from '../../base/http/header-list.js';
import { bodyBytes, type Reply } from '../../base/http/reply.js';
import { unpacked } from '../../base/http/unpack.js';

/**
 * The spellings in which a target may repeat a secret: in a header, in UTF-8 text, in a JSON string or in a URL. Each
 * is read as Latin-1.
 */
function spellings(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  return [
    secret,
    Buffer.from(secret).toString('latin1'),
    inJson,
    inJson.replaceAll('/', '\\/'),
    encodeURIComponent(secret),
  ];
}

/** A copy to keep, with no credential of ours in it. A packed body that cannot be looked into is left out. */
export function hideSecrets(reply: Reply, secrets: readonly string[]): Reply {
  const hidden = secrets.flatMap(spellings).filter((text) => text !== '');
  const hide = (text: string): string => hidden.reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), text);
  const { status, statusMessage, body, isPartial } = reply;
  const head = {
    status,
    statusMessage: statusMessage && hide(statusMessage),
    headers: reply.headers.map(hide),
    isPartial,
  };
  if (body.length === 0) return { ...head, body };
  const content = unpacked(bodyBytes(body), reply.headers, DEFAULT_LIMITS.maxBodySize)?.toString('latin1');
  if (content === undefined) return { ...head, body: '', isPartial: true };
  const shown = hide(content);
  if (shown === content) return { ...head, body };
  const headers = withoutHeaders(head.headers, ['content-encoding', 'content-length']);
  return { ...head, headers, body: Buffer.from(shown, 'latin1') };
}

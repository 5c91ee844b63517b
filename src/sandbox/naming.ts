import type { IncomingHttpHeaders } from 'node:http';
import { MockError } from '../base/errors/mock-error.js';
import { percentDecode } from '../stubs/url-encoding.js';
import { DEFAULT_SANDBOX } from './backend.js';

export const SANDBOX_PATH = '/__sandbox/';

const NAME = /^(?!\.+$)[\w.:-]{1,128}$/;
const IN_BAGGAGE = /(?:^|,)\s*mock-sandbox\s*=\s*([^,;]*)/;
const IN_COOKIE = /(?:^|;)\s*mock-sandbox\s*=\s*("?)([^;]*?)\1\s*(?:;|$)/;
const SHOWN_CHARACTERS = 140;

export function checkedName(name: string): string {
  if (NAME.test(name)) return name;
  const rule = 'It takes 1 to 128 letters, digits and . _ - : and is not dots alone.';
  throw new MockError(`${JSON.stringify(name.slice(0, SHOWN_CHARACTERS))} is no name for a sandbox. ${rule}`, 400);
}

/** `/__sandbox/NAME` as the URL spells it, or empty. */
export function sandboxPrefix(url: string): string {
  return url.startsWith(SANDBOX_PATH) ? (/^\/__sandbox\/[^/?]*/.exec(url)?.[0] ?? '') : '';
}

/** The name is not checked yet. `header` is in lower case. */
export function sandboxNamed(prefix: string, headers: IncomingHttpHeaders, header: string): string {
  if (prefix !== '') return percentDecode(prefix.slice(SANDBOX_PATH.length));
  const { [header]: named, baggage, cookie } = headers;
  if (named !== undefined) return String(named);
  const carried =
    (baggage === undefined ? undefined : IN_BAGGAGE.exec(String(baggage))?.[1]) ??
    // A cookie that has been emptied is how a browser leaves its sandbox.
    (cookie === undefined ? undefined : IN_COOKIE.exec(cookie)?.[2] || undefined);
  return carried === undefined ? DEFAULT_SANDBOX : percentDecode(carried.trim());
}

import { createRequire } from 'node:module';
import { isIPv4, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';
import type { Ajv } from 'ajv';
import type { FormatName } from 'ajv-formats';
import { compileJavaRegex } from '../../../../base/formats/regex/java-regex.js';

type Test = (text: string) => boolean;
type Format = Test | RegExp;

const LABEL = /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/i;
const MAILBOX = /^(?:"(?:[^"\\]|\\.)*"|[^\p{Cc}\s()<>@,;:\\".[\]]+(?:\.[^\p{Cc}\s()<>@,;:\\".[\]]+)*)$/u;
/** Nine decimals at most, and an offset with its colon. */
const CLOCK = /^\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:z|[+-]\d\d:\d\d)$/i;
const BYTE = String.raw`\s*(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\s*`;
const PERCENT = String.raw`\s*(?:100|[1-9]?\d)%\s*`;
const COLOR_NAMES =
  'aqua|black|blue|fuchsia|gray|green|lime|maroon|navy|olive|orange|purple|red|silver|teal|white|yellow';
const VARIABLE = String.raw`(?:\w|%[\da-f]{2})(?:\.?(?:\w|%[\da-f]{2}))*(?::[1-9]\d{0,3}|\*)?`;

/** One of ajv-formats, where it agrees with WireMock. */
function library(name: FormatName): Test {
  const format = (
    createRequire(import.meta.url)('ajv-formats') as { get(name: string): Format | { validate: Test } }
  ).get(name);
  if (format instanceof RegExp) return (text): boolean => format.test(text);
  return typeof format === 'function' ? format : format.validate;
}

const isHostname: Test = (text) => text.split('.').every((label) => LABEL.test(label));
const asAscii = (text: string): string => text.replace(/[^\0-\x7f\p{Z}\p{Cc}]/gu, 'a');

function isEmail(text: string): boolean {
  const at = text.lastIndexOf('@');
  const [mailbox, domain] = [text.slice(0, Math.max(at, 0)), text.slice(at + 1)];
  if (mailbox.length > 64 || domain.length > 253 || !MAILBOX.test(mailbox)) return false;
  const address = /^\[(?:IPv6:)?(.*)\]$/.exec(domain)?.[1];
  if (address !== undefined) return isIPv4(address) || isIPv6(address);
  const name = domainToASCII(domain);
  return isHostname(name) && /^[^.]+$|\.[a-z][^.]+$/.test(name);
}

function isRegex(text: string): boolean {
  try {
    return Boolean(compileJavaRegex(text));
  } catch {
    return false;
  }
}

function formatTable(): Readonly<Record<string, Format>> {
  const [isDate, isClock, isDuration] = [library('date'), library('time'), library('duration')];
  const [isAbsolute, isReference] = [library('uri'), library('uri-reference')];
  const isUri: Test = (text) => isAbsolute(text) || /^[a-z][a-z\d+.-]*:$/i.test(text);
  const isUriReference: Test = (text) => isReference(text) && (!/^[^/?#]*:/.test(text) || isUri(text));
  const isTime: Test = (text) => CLOCK.test(text) && isClock(text);
  return {
    date: isDate,
    time: isTime,
    // Java has no offset past 18 hours nor a negative zero, and leap seconds end a half-year.
    'date-time': (text) =>
      /^.{10}[t ]/i.test(text) &&
      isDate(text.slice(0, 10)) &&
      isTime(text.slice(11)) &&
      !/(?:[+-](?:19:..|2.:..|18:(?!00)..)|-00:00)$/.test(text) &&
      (text.slice(17, 19) !== '60' || /^....-(?:06-30|12-31)/.test(text)),
    duration: (text) => isDuration(text.toUpperCase()),
    email: isEmail,
    'idn-email': isEmail,
    hostname: isHostname,
    'idn-hostname': (text) =>
      text !== '' && text.split('.').every((label) => label === '' || LABEL.test(asAscii(label))),
    ipv4: isIPv4,
    ipv6: library('ipv6'),
    uri: isUri,
    'uri-reference': isUriReference,
    iri: (text) => isUri(asAscii(text)),
    'iri-reference': (text) => isUriReference(asAscii(text)),
    'uri-template': new RegExp(
      String.raw`^(?:[^\0-\x1f\x7f"'%<>^\x60{|}]|%[\da-f]{2}|\{[+#./;?&=,!@|]?${VARIABLE}(?:,${VARIABLE})*\})*$`,
      'i',
    ),
    uuid: /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i,
    'json-pointer': (text) => /^(?:\/|$)/.test(text) && !/#|~(?![01])/.test(text),
    'relative-json-pointer': library('relative-json-pointer'),
    regex: isRegex,
    // From draft 3.
    alpha: /^[a-z]+$/i,
    alphanumeric: /^[a-z\d]+$/i,
    color: new RegExp(
      String.raw`^(?:#?[\da-fA-F]{3,6}|${COLOR_NAMES}|rgb\((?:${BYTE},${BYTE},${BYTE}|${PERCENT},${PERCENT},${PERCENT})\))$`,
    ),
    'ip-address': (text) =>
      /^\d{1,3}(?:\.\d{1,3}){3}$/.test(text) && text.split('.').every((part) => Number(part) < 256),
    phone: /^\+(?:\d ?){6,14}\d$/,
    style: (text) => /.:[^;]/.test(text.slice(Math.max(text.lastIndexOf(';', text.length - 2), 0))),
    'utc-millisec': /^\d+(?:\.\d+)?$/,
  };
}

/** The formats that WireMock checks, up to draft 7. Any other is a remark. */
export function addFormats(ajv: Ajv): void {
  for (const [name, format] of Object.entries(formatTable())) ajv.addFormat(name, format);
}

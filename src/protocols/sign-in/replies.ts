import { stringifyJson } from '../../base/formats/json/json.js';
import type { HeaderList } from '../../base/http/header-list.js';
import { makeReply, type Reply } from '../../base/http/reply.js';
import type { OAuthError } from './oauth-error.js';

export const NOT_STORED: HeaderList = ['Cache-Control', 'no-store', 'Pragma', 'no-cache'];

/** A field that is undefined is left out. */
export function jsonAnswer(json: object, status = 200, headers: HeaderList = []): Reply {
  return makeReply(status, ['Content-Type', 'application/json', ...NOT_STORED, ...headers], stringifyJson(json));
}

export function errorAnswer({ fields, status, headers }: OAuthError): Reply {
  return jsonAnswer(fields, status, headers);
}

export type Fields = Readonly<Record<string, string | undefined>>;

export function givenFields(fields: Fields): [string, string][] {
  return Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]));
}

/** The address keeps its own query, as RFC 6749, section 3.1.2, demands. */
export function redirect(address: string, fields: Fields, inFragment = false): Reply {
  const added = new URLSearchParams(givenFields(fields)).toString().replaceAll('+', '%20');
  const joint = inFragment ? '#' : address.includes('?') ? '&' : '?';
  const ascii = address.replace(/[^!-~]+/g, (text) => encodeURIComponent(Buffer.from(text).toString()));
  return makeReply(302, ['Location', added === '' ? ascii : ascii + joint + added, ...NOT_STORED], '');
}

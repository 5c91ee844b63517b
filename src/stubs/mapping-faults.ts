import { messageOf } from '../base/errors/mock-error.js';
import type { Problem } from '../base/errors/problem.js';
import type { BodyFiles } from './files/body-files.js';
import { type RequestDefinition, type ResponseDefinition, URL_KEYS } from './mapping.js';
import type { Stub } from './stub.js';

/** In WireMock's order of preference. */
const BODY_KEYS = ['body', 'jsonBody', 'base64Body', 'bodyFileName'] as const;

/** Why a URL that is valid will not match the requests that its author means. */
export function urlFault(request: RequestDefinition): string | undefined {
  const key = URL_KEYS.find((name) => request[name] !== undefined);
  if (key === undefined || key.endsWith('Pattern')) return undefined;
  const [path = ''] = (request[key] ?? '').split('?');
  const [, variable] = /\/:([A-Za-z_]\w*)(?=\/|$)/.exec(path) ?? [];
  const [unsent] = /[^!-~]+/.exec(path.replace(/\{[^{}]*\}/g, '')) ?? [];
  const faults = [
    !/^[/*{]/.test(path) && `"${path}" never matches, because a path starts with "/".`,
    /^\/__admin(?:\/|$)/.test(path) && 'this never matches, because the admin API answers there.',
    variable && `":${variable}" matches only itself. For a variable, write {${variable}} in "urlPathTemplate".`,
    key !== 'urlPathTemplate' &&
      /\{\w+\}/.test(path) &&
      'braces here match only themselves. For a variable, use "urlPathTemplate".',
    key !== 'url' &&
      request[key]?.includes('?') &&
      'a path with a query never matches. Use "url", or "queryParameters".',
    unsent &&
      `"${unsent}" never matches, because clients send it as ${encodeURIComponent(Buffer.from(unsent).toString())}. Write that.`,
  ];
  const fault = faults.find(Boolean);
  return fault ? `request.${key}: ${fault}` : undefined;
}

export function ignoredBodies(response: ResponseDefinition): string[] {
  const [used, ...ignored] = BODY_KEYS.filter((key) => response[key] !== undefined);
  // WireMock writes a body in Base64 beside the same as text.
  const isCopy = (key: string): boolean =>
    key === 'base64Body' && Buffer.from(response.base64Body ?? '', 'base64').toString() === response.body;
  return ignored
    .filter((key) => !isCopy(key))
    .map((key) => `response.${key}: ignored, because there is also "${used}".`);
}

/** Only a warning, because a test may upload the file before it calls the stub. */
export function missingBodyFile({ mapping, origin }: Stub, files: BodyFiles): Problem[] {
  const name = mapping.response.bodyFileName;
  try {
    if (name !== undefined && !name.includes('{{')) files.read(name);
    return [];
  } catch (error) {
    return [{ severity: 'warning', message: `${origin}: response.bodyFileName: ${messageOf(error)}` }];
  }
}

import { stringifyJson } from '../../../base/formats/json/json.js';
import { definedHeaders } from '../../../base/http/header-list.js';
import type { Settings } from '../../../base/settings/options.js';
import type { BodyFiles } from '../../../stubs/files/body-files.js';
import { type ResponseDefinition, TEMPLATE_TRANSFORMER } from '../../../stubs/mapping.js';
import type { Stub } from '../../../stubs/stub.js';
import type { Answer } from '../validation/response.js';

function bodyOf(
  { body, jsonBody, base64Body, bodyFileName }: ResponseDefinition,
  files: BodyFiles,
): string | Buffer | undefined {
  if (body !== undefined) return body;
  if (jsonBody !== undefined) return stringifyJson(jsonBody);
  if (base64Body !== undefined) return Buffer.from(base64Body, 'base64');
  return bodyFileName === undefined ? '' : files.find(bodyFileName);
}

/** What a stub that has no query sends, as far as it is known with no request. Undefined for a proxy and a fault. */
export function fixedAnswer(
  { mapping: { response }, csv }: Stub,
  files: BodyFiles,
  settings: Settings,
): Answer | undefined {
  if (csv || response.proxyBaseUrl !== undefined || response.fault) return undefined;
  const wantsTemplates = settings.globalResponseTemplating || response.transformers?.includes(TEMPLATE_TRANSFORMER);
  const body = bodyOf(response, files);
  const headers = definedHeaders(response.headers).flat();
  const isTemplate = Boolean(wantsTemplates) && !settings.disableResponseTemplating;
  return { status: response.status, headers, body: isTemplate && body?.includes('{{') ? undefined : body, isTemplate };
}

import { type HeaderList, headerValue, safeHeaderValue, withoutHeaders } from '../../base/http/header-list.js';
import { makeReply, type Reply } from '../../base/http/reply.js';
import type { BodyFiles } from '../../stubs/files/body-files.js';
import type { StubMapping } from '../../stubs/mapping.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import type { TemplateModel } from '../../stubs/templating/template.js';
import { fileBody, inlineBody } from './response-body.js';
import type { Render, StubTemplates } from './stub-templates.js';

export type ModelMaker = (request: MockRequest) => TemplateModel;

/** We frame the body ourselves, and name the stub that really answered. */
const OWN_HEADERS = ['content-length', 'transfer-encoding', 'matched-stub-id', 'matched-stub-name'];

/** The stub's headers, and those that name it. */
export function responseHeaders({ id, name, response }: StubMapping, templates: StubTemplates): Render<HeaderList> {
  const written = Object.entries(response.headers ?? {}).filter(
    ([header]) => !OWN_HEADERS.includes(header.toLowerCase()),
  );
  const render = templates.headers('response.headers', Object.fromEntries(written));
  const naming = ['Matched-Stub-Id', id, ...(name ? ['Matched-Stub-Name', safeHeaderValue(name)] : [])];
  return (model): HeaderList => [...render(model), ...naming];
}

export function responseBody(
  { response }: StubMapping,
  templates: StubTemplates,
  files: BodyFiles,
): Render<string | Buffer> | undefined {
  return inlineBody('response', response, templates) ?? fileBody(response, templates, files);
}

export function safeStatusMessage(message: string | undefined): string | undefined {
  return message === undefined ? undefined : safeHeaderValue(message);
}

/** An answer to HEAD has no body, but may say how long the body would be. */
export function headReply(status: number, headers: HeaderList, declared: HeaderList, statusMessage?: string): Reply {
  const length = headerValue(declared, 'content-length') ?? '';
  const reply = makeReply(status, headers, '', statusMessage);
  if (!/^\d+$/.test(length)) return reply;
  return { ...reply, headers: [...withoutHeaders(headers, ['content-length']), 'Content-Length', length] };
}

import { isUtf8 } from 'node:buffer';
import { type HeaderList, headerValue, safeHeaderValue, withoutHeaders } from '../../base/http/header-list.js';
import { makeReply, type Reply } from '../../base/http/reply.js';
import type { BodyFiles } from '../../stubs/files/body-files.js';
import type { ResponseDefinition, StubMapping } from '../../stubs/mapping.js';
import { at } from '../../stubs/matching/value-matchers/operator.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import type { TemplateModel } from '../../stubs/templating/template.js';
import { type Render, StubTemplates } from './stub-templates.js';

type InlineBody = Pick<ResponseDefinition, 'body' | 'jsonBody' | 'base64Body'>;

const CACHED_FILE_TEMPLATES = 50;

/** The body that a response or webhook spells out, if it does. The order of preference is WireMock's. */
export function inlineBody(
  place: string,
  definition: InlineBody,
  templates: StubTemplates,
): Render<string | Buffer> | undefined {
  const { body, jsonBody, base64Body } = definition;
  if (body !== undefined) return templates.text(`${place}.body`, body);
  if (jsonBody !== undefined) return templates.json(`${place}.jsonBody`, jsonBody);
  if (base64Body === undefined) return undefined;
  const bytes = Buffer.from(base64Body, 'base64');
  return (): Buffer => bytes;
}

/** The file is read for each request. While its content stays the same, so does the buffer. */
function fileBody(
  response: ResponseDefinition,
  templates: StubTemplates,
  files: BodyFiles,
): Render<string | Buffer> | undefined {
  if (response.bodyFileName === undefined) return undefined;
  const place = 'response.bodyFileName';
  const renderName = templates.text(place, response.bodyFileName);
  const isTemplate = templates.enabled && response.transformerParameters?.disableBodyFileTemplating !== true;
  const compiled = new Map<string, Render>();
  let last: Buffer | undefined;
  return (model, escaping): string | Buffer => {
    const name = renderName(model);
    const content = at(place, () => files.read(name));
    if (!last?.equals(content)) last = content;
    if (!isTemplate || !content.includes('{{') || !isUtf8(content)) return last;
    const source = content.toString();
    const render = compiled.get(source) ?? new StubTemplates(true).text(`__files/${name}`, source);
    if (compiled.size >= CACHED_FILE_TEMPLATES) compiled.clear();
    compiled.set(source, render);
    return render(model, escaping);
  };
}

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

import { isUtf8 } from 'node:buffer';
import { templateEscaping } from '../../../answering/responses/stream-formats.js';
import { type Render, StubTemplates } from '../../../answering/responses/stub-templates.js';
import { MockError } from '../../../base/errors/mock-error.js';
import { definedHeaders } from '../../../base/http/header-list.js';
import type { BodyFiles } from '../../../stubs/files/body-files.js';
import { at } from '../../../stubs/matching/value-matchers/operator.js';
import type { Escaping, TemplateModel } from '../../../stubs/templating/template.js';
import type { Body } from '../message.js';
import type { BodyDefinition, MessageDefinition } from './definition.js';

type RenderBody = (model: TemplateModel, received: Body | undefined) => Body;

/** What an action or the admin API says of a message. */
export interface MessageTemplate {
  /** Undefined when it has no body of its own. */
  readonly body: RenderBody | undefined;
  readonly event: Render | undefined;
  readonly id: Render | undefined;
}

interface Context {
  readonly templates: StubTemplates;
  readonly files: BodyFiles;
  /** The body is written around a query's result. */
  readonly overData: boolean;
}

const ECHO = /^\{\{(\{?)\s*message\.body\s*\}?\}\}$/;
const BASE64 = /^[\w+/\s-]*(?:=\s*){0,2}$/;

export function compileMessage(place: string, { body, headers }: MessageDefinition, context: Context): MessageTemplate {
  const header = (wanted: string): [string, string] | undefined =>
    definedHeaders(headers).find(([name]) => name.toLowerCase() === wanted) as [string, string] | undefined;
  const field = (wanted: string): Render | undefined => {
    const [name, value] = header(wanted) ?? [];
    return value === undefined ? undefined : context.templates.text(`${place}.headers.${name}`, value);
  };
  const contentType = header('content-type')?.[1];
  const escapingOf = (source: string): Escaping => (context.overData ? templateEscaping(source, contentType) : 'none');
  const definition = typeof body === 'string' ? { data: body } : (body ?? {});
  return {
    body: compileBody(`${place}.body`, definition, escapingOf, context),
    event: field('event'),
    id: field('id'),
  };
}

function compileBody(
  place: string,
  { data, filePath, encoding, isBinary }: BodyDefinition,
  escapingOf: (source: string) => Escaping,
  context: Context,
): RenderBody | undefined {
  const { templates } = context;
  const wantsBytes = encoding === 'binary' || isBinary === true;
  if (data !== undefined && filePath !== undefined)
    throw new MockError(`${place}: has both "data" and "filePath". Keep one.`);
  if (filePath !== undefined) return fileBody(`${place}.filePath`, filePath, wantsBytes, escapingOf, context);
  if (data === undefined) return undefined;
  if (wantsBytes) {
    if (typeof data !== 'string')
      throw new MockError(`${place}.data: must be base64 text, since the encoding is binary.`);
    const render = templates.text(`${place}.data`, data);
    if (!data.includes('{{')) fromBase64(place, data);
    return (model): Body => fromBase64(place, render(model));
  }
  if (typeof data !== 'string') {
    const render = templates.json(`${place}.data`, data);
    return (model): Body => render(model);
  }
  const render = templates.text(`${place}.data`, data);
  const escaping = escapingOf(data);
  // Bytes would not survive being read as text.
  if (templates.enabled && ECHO.test(data)) return (model, received): Body => received ?? render(model);
  return (model): Body => render(model, escaping);
}

function fromBase64(place: string, text: string): Buffer {
  if (BASE64.test(text)) return Buffer.from(text, 'base64');
  throw new MockError(
    `${place}.data: must be base64, since the encoding is binary, but is ${JSON.stringify(text.slice(0, 60))}.`,
  );
}

/** The file is read for each message, so an edit shows. */
function fileBody(
  place: string,
  filePath: string,
  wantsBytes: boolean,
  escapingOf: (source: string) => Escaping,
  { files, templates, overData }: Context,
): RenderBody {
  const name = filePath.replace(/^(?:\.\/)?__files\//, '');
  at(place, () => files.demand(name, 422));
  let last: { readonly source: string; readonly render: Render } | undefined;
  return (model): Body => {
    const content = at(place, () => files.read(name));
    if (wantsBytes || !isUtf8(content)) return content;
    const source = content.toString();
    if (!overData) return source;
    if (last?.source !== source)
      last = { source, render: new StubTemplates(templates.enabled).text(`__files/${name}`, source) };
    return last.render(model, escapingOf(source));
  };
}

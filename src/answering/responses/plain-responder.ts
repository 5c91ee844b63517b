import { definedHeaders } from '../../base/http/header-list.js';
import { makeReply, type Reply } from '../../base/http/reply.js';
import type { BodyFiles } from '../../stubs/files/body-files.js';
import type { StubMapping } from '../../stubs/mapping.js';
import type { Outcome } from '../../stubs/outcome.js';
import type { Responder } from '../../stubs/stub.js';
import type { TemplateModel } from '../../stubs/templating/template.js';
import { headReply, type ModelMaker, responseBody, responseHeaders, safeStatusMessage } from './response-parts.js';
import type { StubTemplates } from './stub-templates.js';

/** For a stub that answers by itself, from its mapping or a body file. */
export function plainResponder(
  mapping: StubMapping,
  templates: StubTemplates,
  modelOf: ModelMaker,
  files: BodyFiles,
): Responder {
  const { status, bodyFileName } = mapping.response;
  const statusMessage = safeStatusMessage(mapping.response.statusMessage);
  const headers = responseHeaders(mapping, templates);
  const body = responseBody(mapping, templates, files);
  const replyWith = (model: TemplateModel, content: string | Buffer): Reply =>
    content.length === 0 && mapping.request.method === 'HEAD'
      ? headReply(status, headers(model), definedHeaders(mapping.response.headers).flat(), statusMessage)
      : makeReply(status, headers(model), content, statusMessage);

  if (!templates.found && bodyFileName === undefined) {
    const fixed = { reply: { shared: true, ...replyWith({}, body?.({}) ?? '') } };
    return (): Outcome => fixed;
  }
  let last: Reply | undefined;
  return ({ request }): Outcome => {
    const model = templates.enabled ? modelOf(request) : {};
    const content = body?.(model) ?? '';
    if (!templates.found && last && last.body === content) return { reply: last };
    const reply = replyWith(model, content);
    if (!templates.found) last = { shared: true, ...reply };
    return { reply };
  };
}

import { errorAt } from '../../base/errors/mock-error.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { type HeaderList, headerValue, replaceHeaders, withoutHeaders } from '../../base/http/header-list.js';
import { makeReply, replyMaker, streamReply } from '../../base/http/reply.js';
import type { Settings } from '../../base/settings/options.js';
import { whenReady } from '../../base/workers/later.js';
import type { CsvEndpoint } from '../../data/data-service.js';
import type { CsvAnswer, StreamedRows, StreamRow } from '../../data/transformer/exchange.js';
import type { BodyFiles } from '../../stubs/files/body-files.js';
import { type StubMapping, TEMPLATE_TRANSFORMER } from '../../stubs/mapping.js';
import type { PathTemplate } from '../../stubs/matching/path-template.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import { failedOutcome, type Outcome } from '../../stubs/outcome.js';
import { CsvRequest } from '../../stubs/request-views.js';
import type { Responder } from '../../stubs/stub.js';
import { escapingFor } from '../../stubs/templating/template.js';
import { type ModelMaker, responseBody, responseHeaders, safeStatusMessage } from './response-parts.js';
import { templateEscaping } from './stream-formats.js';
import { playedStream, streamHeaders, streamPieces } from './stream-reply.js';
import { reserveSlot } from './stream-slots.js';
import type { StubTemplates } from './stub-templates.js';

type BodyAnswer = Extract<CsvAnswer, { kind: 'body' }>;

export interface CsvStub {
  readonly mapping: StubMapping;
  readonly origin: string;
  readonly endpoint: CsvEndpoint;
  readonly pathTemplate: PathTemplate | undefined;
  readonly settings: Settings;
}

/** No real limit: the transformer has already bounded the nesting that subqueries and `__` labels make. */
const RESULT_DEPTH = 2000;

function withContentType(headers: HeaderList, contentType: string): HeaderList {
  return headerValue(headers, 'content-type') === undefined ? [...headers, 'Content-Type', contentType] : headers;
}

function withRowHeaders(headers: HeaderList, answer: BodyAnswer): HeaderList {
  if (!answer.headers) return headers;
  return replaceHeaders(headers, withoutHeaders(answer.headers.flat(), ['content-length', 'transfer-encoding']));
}

/** The rows changed nothing but the body. */
function isUsual({ status, statusMessage, headers, stream, contentType }: BodyAnswer, own: number): boolean {
  return (
    (status ?? own) === own && statusMessage === undefined && !headers && !stream && contentType === 'application/json'
  );
}

function withRollback(outcome: Outcome, answer: CsvAnswer): Outcome {
  const rollsBack = answer.kind === 'body' && answer.rollbackOnError && (outcome.reply?.status ?? 0) >= 400;
  return rollsBack ? { ...outcome, rollsBack, planned: undefined } : outcome;
}

/** For a stub that answers from SQL. */
export function csvResponder(
  stub: CsvStub,
  templates: StubTemplates,
  modelOf: ModelMaker,
  files: BodyFiles,
): Responder {
  const { mapping, origin, endpoint, pathTemplate, settings } = stub;
  const { response } = mapping;
  const renderHeaders = responseHeaders(mapping, templates);
  // The result replaces the stub's body, unless the stub itself asks for a template.
  const isTemplate = templates.enabled && response.transformers?.includes(TEMPLATE_TRANSFORMER);
  const renderBody = isTemplate ? responseBody(mapping, templates, files) : undefined;
  const fixedHeaders = templates.found || renderBody ? undefined : renderHeaders({});
  const usualReply =
    fixedHeaders &&
    replyMaker(
      response.status,
      withContentType(fixedHeaders, 'application/json'),
      safeStatusMessage(response.statusMessage),
    );

  const outcome = (answer: BodyAnswer, headers: HeaderList, body: string | Buffer): Outcome => {
    // The stub's reason phrase belongs to the stub's status.
    const message =
      answer.statusMessage ??
      ((answer.status ?? response.status) === response.status ? response.statusMessage : undefined);
    const reply = makeReply(answer.status ?? response.status, headers, body, safeStatusMessage(message));
    return { reply, failure: answer.failure, trace: answer.trace, delayMs: answer.delayMs, planned: answer.planned };
  };

  const rendered = (answer: BodyAnswer, request: MockRequest): Outcome => {
    const data = answer.data === undefined ? undefined : parseJson(answer.data, RESULT_DEPTH);
    const model = { data, ...modelOf(request) };
    const headers = withRowHeaders(renderHeaders(model), answer);
    if (!renderBody || data === undefined)
      return outcome(answer, withContentType(headers, answer.contentType), answer.body);
    const typed = response.jsonBody === undefined ? headers : withContentType(headers, 'application/json');
    return outcome(answer, typed, renderBody(model, escapingFor(headerValue(typed, 'content-type'))));
  };

  const templateText = (): string =>
    response.body ?? (renderBody && files.find(response.bodyFileName ?? '')?.toString()) ?? '';

  const streamed = (answer: BodyAnswer, stream: StreamedRows, request: MockRequest): Outcome => {
    const model = modelOf(request);
    const own = withRowHeaders(fixedHeaders ?? renderHeaders(model), answer);
    // `noLines.status` and `fromRow` can say that there is no stream to follow.
    const { reply, ...rest } = outcome(answer, own, '');
    if (!reply || reply.status === 204 || (!answer.hasRows && reply.status >= 300)) return { reply, ...rest };
    const escaping =
      response.jsonBody === undefined ? templateEscaping(templateText(), headerValue(own, 'content-type')) : 'json';
    const word =
      renderBody &&
      ((row: StreamRow): string =>
        renderBody({ ...model, data: parseJson(row.data, RESULT_DEPTH) }, escaping).toString());
    const body = playedStream(streamPieces(stream, request, word), reserveSlot(settings));
    return { ...rest, reply: streamReply(reply.status, streamHeaders(own, stream.format), body, reply.statusMessage) };
  };

  const finish = (answer: CsvAnswer, request: MockRequest): Outcome => {
    if (answer.kind === 'fallThrough') return { reply: undefined, trace: answer.trace };
    if (answer.kind === 'error') return failedOutcome(answer.status, answer.message, answer.trace);
    if (usualReply && isUsual(answer, response.status))
      return { reply: usualReply(answer.body), trace: answer.trace, delayMs: answer.delayMs, planned: answer.planned };
    try {
      if (answer.stream) return streamed(answer, answer.stream, request);
      if (!fixedHeaders) return rendered(answer, request);
      return outcome(answer, withContentType(withRowHeaders(fixedHeaders, answer), answer.contentType), answer.body);
    } catch (error) {
      const { status, message } = errorAt(origin, error);
      return failedOutcome(status, message, answer.trace);
    }
  };

  return ({ request, rows }) =>
    whenReady(endpoint.answer(new CsvRequest(request, pathTemplate, mapping), rows), (answer) =>
      withRollback(finish(answer, request), answer),
    );
}

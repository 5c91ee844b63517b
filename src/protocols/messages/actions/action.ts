import { StubTemplates } from '../../../answering/responses/stub-templates.js';
import { MockError } from '../../../base/errors/mock-error.js';
import { type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import type { Settings } from '../../../base/settings/options.js';
import type { DataService } from '../../../data/data-service.js';
import type { CsvAnswer, StreamRow } from '../../../data/transformer/exchange.js';
import type { BodyFiles } from '../../../stubs/files/body-files.js';
import { CSV_TRANSFORMERS, TEMPLATE_TRANSFORMER } from '../../../stubs/mapping.js';
import { templateRequest } from '../../../stubs/request-views.js';
import type { TemplateModel } from '../../../stubs/templating/template.js';
import { type ChannelPattern, compileChannelPattern } from '../channels/channel-pattern.js';
import type { Body, Cause, Message } from '../message.js';
import type { ActionDefinition } from '../stubs/definition.js';
import { compileMessage } from '../stubs/message-template.js';
import { type TokenCheck, tokenCheck } from '../stubs/token-check.js';
import { type ActionQuery, compileActionQuery } from './action-query.js';
import { digestOf } from './last-results.js';

export type BodyAnswer = Extract<CsvAnswer, { kind: 'body' }>;

export interface MessageContext {
  readonly settings: Settings;
  readonly data: DataService;
  readonly files: BodyFiles;
}

/** One `send` of a message stub, compiled. */
export interface Action {
  readonly definition: ActionDefinition;
  /** The stub's origin, and the action's place in the stub. */
  readonly origin: string;
  readonly place: string;
  /** The same for actions that are written the same. */
  readonly key: string;
  /** Undefined for the channel that set the stub off. */
  readonly target: ChannelPattern | undefined;
  readonly query: ActionQuery | undefined;
  /** Whether its text may differ with the request that set it off. */
  readonly readsRequest: boolean;
  readonly warnings: readonly string[];
  readonly checkToken: TokenCheck;
  /** `answer` is that of `query`, if there is one. Throws a `MockError` that starts with its place. */
  render(cause: Cause, answer?: BodyAnswer): Message[];
}

/** No real limit: the transformer has already bounded the nesting that subqueries and `__` labels make. */
const RESULT_DEPTH = 2000;
const KNOWN_TRANSFORMERS = [...CSV_TRANSFORMERS, TEMPLATE_TRANSFORMER];
/** What a write without RETURNING gives. */
const NO_FIELDS = ['[]', '{}', 'null'];

function messageModel(received: Body, withBytes: boolean): JsonObject {
  const model = { body: received.toString(), binary: typeof received !== 'string' };
  return withBytes ? { ...model, bodyAsBase64: Buffer.from(received).toString('base64') } : model;
}

function compileTarget(
  place: string,
  { channelTarget = {} }: ActionDefinition,
  settings: Settings,
): ChannelPattern | undefined {
  const { channelType, requestPattern, type = requestPattern ? 'request-initiated' : 'originating' } = channelTarget;
  if (type === 'originating') return undefined;
  const definition = { type: channelType, initiatingRequestPattern: requestPattern };
  return compileChannelPattern(`${place}.channelTarget.requestPattern`, definition, settings.limits);
}

/** A fault is a `MockError` that starts with `place`. Those of the query are its endpoint's. */
export function compileAction(
  definition: ActionDefinition,
  origin: string,
  place: string,
  context: MessageContext,
): Action {
  const { settings, data, files } = context;
  const { message = {}, transformers = [], transformerParameters: parameters } = definition;
  const overData = transformers.some((name) => CSV_TRANSFORMERS.includes(name));
  const templates = new StubTemplates(!settings.disableResponseTemplating);
  const template = compileMessage(`${place}.message`, message, { templates, files, overData });
  if (!overData && !template.body) {
    const fix =
      parameters?.query === undefined
        ? 'Give it "data" or "filePath".'
        : 'To send the query\'s result, add "transformers": ["csv"].';
    throw new MockError(`${place}.message.body: there is nothing to send. ${fix}`);
  }
  const query = overData ? compileActionQuery(parameters ?? {}, `${origin}: ${place}`, data) : undefined;
  const hasTemplate = template.body !== undefined || template.event !== undefined || template.id !== undefined;
  // What a file holds is not known yet.
  const mentions = (name: string): boolean => new RegExp(`${name}|"filePath"`).test(stringifyJson(message));
  const [readsRequest, readsBytes] = [mentions('request'), mentions('bodyAsBase64')];

  const word = ({ request, pathTemplate, received }: Cause, row: Partial<StreamRow>, isFixed = false): Message => {
    const { body = '', delayMs = 0, event, id } = row;
    if (!hasTemplate) return { body, delayMs, event, id };
    const model: TemplateModel = {
      request: readsRequest ? templateRequest(request, pathTemplate) : undefined,
      message: received === undefined ? undefined : messageModel(received, readsBytes),
      data: row.data === undefined ? undefined : parseJson(row.data, RESULT_DEPTH),
      parameters,
      maxDepth: settings.maxDepth,
      permittedSystemKeys: settings.permittedSystemKeys,
    };
    return {
      body: (isFixed ? undefined : template.body?.(model, received)) ?? body,
      delayMs,
      event: event ?? template.event?.(model),
      id: id ?? template.id?.(model),
    };
  };

  const render = (cause: Cause, answer?: BodyAnswer): Message[] => {
    if (!answer) return [word(cause, {})];
    const { body, data: result, delayMs = 0, stream } = answer;
    if (stream)
      return stream.rows.map((row, at) => word(cause, at === 0 ? { ...row, delayMs: row.delayMs + delayMs } : row));
    if (result === undefined) return [word(cause, { body }, true)];
    const isSilent = query?.writes && !template.body && NO_FIELDS.includes(body);
    return answer.hasRows && !isSilent ? [word(cause, { body, data: result, delayMs })] : [];
  };

  const unknown = transformers.filter((name) => !KNOWN_TRANSFORMERS.includes(name));
  return {
    definition,
    origin,
    place,
    key: digestOf(stringifyJson([origin, definition])),
    target: compileTarget(place, definition, settings),
    query,
    readsRequest: readsRequest || (!overData && parameters?.token !== undefined),
    checkToken: tokenCheck(parameters ?? {}, overData, data),
    warnings: [
      ...templates.warnings,
      ...unknown.map(
        (name) =>
          `${place}.transformers: there is no "${name}", so it is skipped. The choices are ${KNOWN_TRANSFORMERS.join(', ')}.`,
      ),
    ],
    render,
  };
}

import { randomUUID } from 'node:crypto';
import { messageOf } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { isError, type Problem } from '../../../base/errors/problem.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import type { DataService } from '../../../data/data-service.js';
import { endpointOf, type RequestDefinition } from '../../../stubs/mapping.js';
import { UUID } from '../../../stubs/read-mapping.js';
import { stableId } from '../../../stubs/stable-id.js';
import { type Action, compileAction, type MessageContext } from '../actions/action.js';
import type { MessageMapping } from './definition.js';
import { isRefusal, readMessageMapping } from './definition.js';
import { compileTrigger, type Trigger } from './trigger.js';

/** A message mapping, compiled. */
export interface MessageStub {
  readonly id: string;
  readonly mapping: MessageMapping;
  /** Starts each message about it: its file, or that it was added. */
  readonly origin: string;
  /** Changes with any edit of it, and is the same on every replica. */
  readonly key: string;
  readonly priority: number;
  readonly trigger: Trigger;
  readonly actions: readonly Action[];
  /** What a broken stub sends in place of its actions. */
  readonly failure: string | undefined;
  readonly problems: readonly Problem[];
}

export interface CompiledMessageStub {
  /** Undefined when not even its trigger can be used. */
  readonly stub: MessageStub | undefined;
  /** Each starts with the stub's origin. */
  readonly problems: readonly Problem[];
  /** Those that the admin API refuses a stub for. They start with their path. */
  readonly refusals: readonly string[];
}

export const DEFAULT_PRIORITY = 5;

/** Its name, or else `open /prices`, even for a stub that has not been checked yet. */
export function roughName({ name, trigger }: JsonObject): string {
  if (typeof name === 'string') return `"${name}"`;
  const { type = 'message', channel, requestPattern } = isJsonObject(trigger) ? trigger : ({} as JsonObject);
  const pattern = isJsonObject(channel) ? channel.initiatingRequestPattern : requestPattern;
  const where = isJsonObject(pattern) ? ` ${endpointOf(pattern as RequestDefinition).replace(/^ANY /, '')}` : '';
  return `${String(type)}${where}`;
}

function unmetNeeds({ type }: Trigger, actions: readonly Action[]): string[] {
  const lost = type.startsWith('http-') ? actions.filter(({ target, query }) => !target && !query?.writes) : [];
  const fix =
    'Unless that request opens a channel, name the channels with {"type": "request-initiated", "requestPattern": …}.';
  return [
    ...actions.flatMap(({ warnings }) => warnings),
    ...lost.map(({ place }) => `${place}.channelTarget: an HTTP request has no channel to answer on. ${fix}`),
  ];
}

/** Never throws: what is wrong is in the result. */
export function compileMessageStub(
  json: JsonObject,
  origin: string,
  context: MessageContext,
  fallbackId: string = randomUUID(),
): CompiledMessageStub {
  const { mapping, faults: shapeFaults } = readMessageMapping(json, fallbackId);
  const faults = [...shapeFaults];
  let trigger: Trigger | undefined;
  let actions: Action[] = [];
  try {
    if (!faults.some((fault) => isError(fault) && fault.message.startsWith('trigger')))
      trigger = compileTrigger(mapping.trigger, context.settings.limits);
    if (!faults.some(isError))
      actions = (mapping.actions ?? []).map((action, at) => compileAction(action, origin, `actions.${at}`, context));
  } catch (error) {
    faults.push({ severity: 'error', message: messageOf(error) });
  }
  const warnings = (trigger ? unmetNeeds(trigger, actions) : []).map(
    (message): Problem => ({ severity: 'warning', message }),
  );
  const ofQueries = actions.flatMap(({ query }) => query?.endpoint.problems ?? []);
  const problems = [
    ...[...faults, ...warnings].map((one) => ({ ...one, message: `${origin}: ${one.message}` })),
    ...ofQueries,
  ];
  const refusals = [
    ...faults.filter(isRefusal).map(({ message }) => message),
    ...ofQueries.filter(isError).map(({ message }) => message.slice(`${origin}: `.length)),
  ];
  if (!trigger) return { stub: undefined, problems, refusals };
  const id = UUID.test(String(mapping.id)) ? mapping.id : fallbackId;
  const stub: MessageStub = {
    id,
    mapping: { ...mapping, id },
    origin,
    key: stableId(stringifyJson(mapping)),
    priority: Number.isInteger(mapping.priority) ? (mapping.priority as number) : DEFAULT_PRIORITY,
    trigger,
    actions,
    failure: problems.find(isError)?.message,
    problems,
  };
  return { stub, problems, refusals };
}

/** What is wrong with it on today's tables. This also makes its queries' indexes. */
export function prepareMessageStub({ mapping, origin, actions }: MessageStub, data: DataService): Problem[] {
  const followed = [mapping.trigger.table ?? []].flat();
  const names = followed.length > 0 ? data.tables().map(({ name }) => name) : [];
  const missing = followed.filter((table) => !names.some((name) => name.toLowerCase() === table.toLowerCase()));
  return [
    ...missing.map(
      (table): Problem => ({
        severity: 'error',
        message: `${origin}: trigger.table: there is no table "${table}".${suggestion(table, names)}`,
      }),
    ),
    ...actions.flatMap(({ query }) => query?.endpoint.prepare() ?? []),
  ];
}

/** The ordering key of an `open` or `change` stub. Those of one query share it, so that their results cannot overtake each other. */
export function orderingKeyOf({ actions, key }: MessageStub): string {
  return actions.find(({ query }) => query)?.query?.key ?? key;
}

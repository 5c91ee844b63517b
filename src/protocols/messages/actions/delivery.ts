import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Channel, OrderingKey } from '../channels/channel.js';
import type { Reports } from '../channels/reports.js';
import type { Cause } from '../message.js';
import type { Action } from './action.js';
import type { Result } from './last-results.js';
import { ActionValues, type Output, queryOutput, renderOutput } from './output.js';
import { Questions } from './questions.js';

/** One stub, set off once. */
export interface Firing {
  readonly sandbox: Sandbox;
  /** From `nextFiring`. */
  readonly number: number;
  /** See `Channel.send`. */
  readonly orderingKey: OrderingKey;
  /** A result that a channel already has is not sent again. */
  readonly onlyNews: boolean;
  /** For a `change` stub: which stubs have led to its writes. */
  readonly chain?: string | undefined;
}

/** Requests are answered between slices of a long batch. */
const SLICE_MS = 20;
const CHANNELS_PER_LOOK = 64;

let firings = 0;

export function nextFiring(): number {
  return ++firings;
}

/** What `deliver` needs to tell whether a channel has this output already. */
export function resultOf({ query, key }: Action, { digest, messages }: Output, firing: Firing): Result | undefined {
  if (!query || digest === undefined || messages.length === 0) return undefined;
  return { query: query.key, wording: key, digest, firing: firing.number };
}

export function deliver(
  channel: Channel,
  { messages }: Pick<Output, 'messages'>,
  result: Result | undefined,
  firing: Firing,
): void {
  if (result && firing.onlyNews && !channel.results.isNews(result)) return;
  if (result) channel.results.note(result);
  channel.send(messages, firing.orderingKey);
}

interface Asked {
  readonly output: Output;
  readonly result: Result | undefined;
  readonly cause: Cause;
}

/**
 * Takes an action for each of the channels, whose requests its SQL reads. The query runs once for all that ask the same.
 * Gives the channels for which it failed.
 */
export async function deliverToEach(
  action: Action,
  channels: readonly Channel[],
  causeOf: (channel: Channel) => Cause,
  firing: Firing,
  reports: Reports,
): Promise<Channel[]> {
  const { query, target, readsRequest } = action;
  const { sandbox, chain } = firing;
  const questions = new Questions<Asked>();
  const failed: Channel[] = [];
  let pauseAt = performance.now() + SLICE_MS;
  for (const [at, channel] of channels.entries()) {
    if (!channel.isOpen) continue;
    const cause = causeOf(channel);
    const own = new ActionValues(channel.request, target?.pathTemplate ?? cause.pathTemplate, cause);
    const known = questions.find(own);
    const asked =
      known ??
      (await questions.learn(own, async (values) => {
        const output = query
          ? await queryOutput(action, query, { sandbox, cause, values, chain })
          : await renderOutput(sandbox, action, cause);
        return { output, result: resultOf(action, output, firing), cause };
      }));
    const isWordedAnew = readsRequest && asked.cause !== cause && (query ? asked.output.answer !== undefined : true);
    const output = isWordedAnew ? await renderOutput(sandbox, action, cause, asked.output) : asked.output;
    deliver(channel, output, asked.result, firing);
    if (output.failure) {
      reports.failure(output.failure.message, output.failure.status);
      failed.push(channel);
    }
    if ((known && at % CHANNELS_PER_LOOK !== 0) || performance.now() < pauseAt) continue;
    await nextTurn();
    pauseAt = performance.now() + SLICE_MS;
  }
  return failed;
}

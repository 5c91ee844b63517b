import { type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import type { Description } from '../../description.js';
import { type Call, isList, isWrite } from './endpoints.js';
import { type Exchange, groupBy, isSuccess, pathOf, type Recording, textIn, valueAt } from './exchange.js';
import { carriedOver, fixedStubs, requestOf } from './fixed-stubs.js';
import { type Answer, type Mock, withMock } from './own-mock.js';
import { describePlan, type Plan } from './plan.js';
import type { Served } from './routes.js';
import { ServerValues } from './server-values.js';

/** Why a request stays a fixed stub. */
export const REASONS = {
  noRows: 'the answer is no list or item of rows',
  refused: 'the server refused it, or sent it on',
  action: 'it is a write that makes no row of a list',
  partial: 'the list has rows that were not recorded',
  parameter: 'a parameter is not understood',
  missing: 'no answer shows the row that it names',
  afterFixed: 'it follows a write that is fixed',
  differs: 'the tables would answer otherwise',
} as const;

export interface Fault {
  readonly reason: keyof typeof REASONS;
  readonly detail?: string | undefined;
}

export interface Replayed {
  readonly description: Description;
  /** By their places in the recording, the exchanges that are fixed stubs. */
  readonly fixed: ReadonlyMap<number, Fault>;
  /** Those that do not get their answer even so. */
  readonly failing: readonly number[];
}

/** A fixed write changes what later requests get. After this many rounds, a table that still has faults answers none. */
const MOST_ROUNDS = 4;

function faultWithoutTable(exchange: Exchange): Fault {
  if (!isSuccess(exchange)) return { reason: 'refused' };
  return { reason: ['GET', 'HEAD'].includes(exchange.method) ? 'noRows' : 'action' };
}

function faultOf(
  call: Call,
  { uses }: Served,
  got: Answer | undefined,
  place: readonly string[],
  followsFixed: boolean,
): Fault {
  const { status, answer } = call.exchange;
  const parameter =
    got?.status === 400 ? /parameter \\?"(.+?)\\?"/.exec(stringifyJson(got.answer.json))?.[1] : undefined;
  if (parameter !== undefined)
    return { reason: /cursor/.test(stringifyJson(got?.answer.json)) ? 'partial' : 'parameter', detail: parameter };
  if (isSuccess(call.exchange) && !call.found && call.exchange.method !== 'DELETE' && answer.json !== undefined)
    return faultWithoutTable(call.exchange);
  if (followsFixed) return { reason: 'afterFixed' };
  if (got?.status !== status)
    return got?.status === 404
      ? { reason: 'missing' }
      : { reason: 'differs', detail: `status ${got?.status ?? 'none'}` };
  const [total, madeTotal] = [answer, got.answer].map(({ json }) =>
    Number(valueAt(json, uses.get('total') ?? uses.get('pages') ?? ['@odata.count'])),
  );
  const rows = valueAt(got.answer.json, call.found?.path ?? []);
  const isShort =
    Number(total) > Number(madeTotal) || (Array.isArray(rows) && rows.length < (call.found?.rows.length ?? 0));
  const endsEarly = [...uses].some(
    ([value, path]) => /^(?:next|hasMore)/.test(value) && valueAt(answer.json, path) && !valueAt(got.answer.json, path),
  );
  if (isList(call) && (isShort || endsEarly)) return { reason: 'partial' };
  return { reason: 'differs', detail: place.join('.') || 'the rows' };
}

/** Sends each request in turn. It gives the faults of those whose answer is not the recorded one. */
async function replayOnce(
  mock: Mock,
  { exchanges, origin }: Recording,
  plan: Plan,
  fixed: ReadonlyMap<number, Fault>,
  onProgress: (fraction: number) => void,
): Promise<Map<number, Fault>> {
  const values = new ServerValues(plan, origin, mock.origin);
  const faults = new Map<number, Fault>();
  const behind = new Set<unknown>();
  for (const [time, exchange] of exchanges.entries()) {
    onProgress(time / exchanges.length);
    const planned = plan.calls.get(time);
    const at = fixed.has(time) ? undefined : planned;
    const got = await mock.send({ ...exchange, ...(at && values.request(exchange, at.served)) });
    if (at && got?.status === exchange.status) values.learn(at.call, at.served, got);
    const { json, text, base64 } = exchange.answer;
    const body = exchange.method === 'HEAD' ? undefined : (json ?? text ?? base64);
    const place = values.difference(body, got?.answer.json ?? got?.answer.text ?? got?.answer.base64, at);
    if (got?.status !== exchange.status || place)
      faults.set(
        time,
        at ? faultOf(at.call, at.served, got, place ?? [], behind.has(at.served.table)) : { reason: 'differs' },
      );
    if (planned && isWrite(planned.call) && (!at || faults.has(time))) behind.add(planned.served.table);
  }
  // Where rows are missing, those of the other pages have moved.
  const listOf = (time: number): string => pathOf(exchanges[time]?.url ?? '');
  const short = new Set([...faults].flatMap(([time, { reason }]) => (reason === 'partial' ? listOf(time) : [])));
  for (const [time, { reason }] of faults)
    if (reason === 'differs' && exchanges[time]?.method === 'GET' && short.has(listOf(time)))
      faults.set(time, { reason: 'partial' });
  return faults;
}

/** Finds the requests that the plan's tables answer as recorded. The others become fixed stubs. */
export async function replay(
  recording: Recording,
  plan: Plan,
  onProgress: (fraction: number) => void,
): Promise<Replayed> {
  const { exchanges, origin } = recording;
  const requests = exchanges.map(requestOf);
  // A fixed stub takes every repeat of its request.
  const repeats = [...groupBy(exchanges.keys(), (time) => stringifyJson(requests[time])).values()];
  const fixed = new Map<number, Fault>();
  const fix = (faults: ReadonlyMap<number, Fault>): void => {
    for (const times of repeats) {
      const fault = times.map((time) => fixed.get(time) ?? faults.get(time)).find(Boolean);
      for (const time of fault ? times : []) fixed.set(time, fault as Fault);
    }
  };
  const describe = (): Description => {
    const stubs = repeats.flatMap((times, number): JsonObject[] => {
      const [first = 0] = times;
      if (!fixed.has(first)) return [];
      // A stub for a whole path would take the requests that a table answers there.
      const own = plan.calls.has(first) || times.length > 1 ? undefined : exchanges[first]?.matchers;
      const request = own && textIn(own.urlPath) && !own.queryParameters && !own.bodyPatterns ? own : requests[first];
      return fixedStubs(
        times.flatMap((time) => exchanges[time] ?? []),
        request ?? {},
        origin,
        number + 1,
      );
    });
    // Routes that were wrong for all that was recorded would be wrong for the rest.
    const isRight = ({ time }: Call): boolean =>
      ['partial', 'parameter', 'afterFixed', undefined].includes(fixed.get(time)?.reason);
    const description = describePlan(
      plan,
      plan.served.filter(({ endpoint }) => endpoint.calls.some(isRight)),
    );
    const taken = description.mappings.some(({ name }) => name.toLowerCase() === 'fixed');
    return {
      ...description,
      mappings: [
        ...description.mappings,
        ...(stubs.length > 0 ? [{ name: taken ? 'fixed-stubs' : 'fixed', routes: [], stubs }] : []),
      ],
    };
  };

  fix(
    new Map(
      exchanges.flatMap((exchange, time) =>
        plan.calls.has(time) ? [] : [[time, faultWithoutTable(exchange)] as const],
      ),
    ),
  );
  for (let round = 1; ; round++) {
    const description = describe();
    const faults = await withMock(description, (mock) => replayOnce(mock, recording, plan, fixed, onProgress));
    const fresh = [...faults.keys()].filter((time) => !fixed.has(time));
    if (fresh.length === 0) {
      // These were not in the replay, since they may call other servers.
      const stubs = recording.stubs.map(carriedOver);
      const mappings = [
        ...description.mappings,
        ...(stubs.length > 0 ? [{ name: 'carried-over', routes: [], stubs }] : []),
      ];
      return { description: { ...description, mappings }, fixed, failing: [...faults.keys()] };
    }
    const unsettled = new Set(round < MOST_ROUNDS ? [] : fresh.map((time) => plan.calls.get(time)?.served.table));
    for (const [time, { served }] of plan.calls)
      if (unsettled.has(served.table) && !faults.has(time)) faults.set(time, { reason: 'afterFixed' });
    fix(faults);
  }
}

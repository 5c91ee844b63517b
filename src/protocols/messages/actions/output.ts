import type { Eventually } from '../../../base/errors/eventually.js';
import { errorAt } from '../../../base/errors/mock-error.js';
import { isLater, type Later } from '../../../base/workers/later.js';
import { withOffload } from '../../../base/workers/offload.js';
import type { CsvAnswer, RequestValues } from '../../../data/transformer/exchange.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { PathTemplate } from '../../../stubs/matching/path-template.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import { CsvRequest } from '../../../stubs/request-views.js';
import { type Cause, errorMessage, type Message } from '../message.js';
import type { Action, BodyAnswer } from './action.js';
import type { ActionQuery } from './action-query.js';
import { digestOf } from './last-results.js';

/** The messages that an action produced, or its failure. */
export interface Output {
  readonly messages: readonly Message[];
  /** The query's answer, if it has one. */
  readonly answer?: BodyAnswer | undefined;
  /** A digest of the query's result, before any template. */
  readonly digest?: string | undefined;
  /** Why the message is an error of ours. */
  readonly failure?: { readonly message: string; readonly status: number } | undefined;
  /** `noLines.fallThrough` leaves the message to the next stub. */
  readonly fallsThrough?: boolean;
}

/** `${x}` reads `request`. `@{…}` reads the message that came, or else the body of the request that was the trigger. */
export class ActionValues extends CsvRequest {
  constructor(
    request: MockRequest,
    template: PathTemplate | undefined,
    private readonly cause: Cause,
  ) {
    super(request, template);
  }

  override bodyText(): string {
    return this.cause.received?.toString() ?? this.cause.request.text;
  }
}

export function failedOutput(message: string, status = 500): Output {
  return { messages: [errorMessage(message)], digest: digestOf(`!${message}`), failure: { message, status } };
}

function rendered(action: Action, cause: Cause, { answer, digest }: Pick<Output, 'answer' | 'digest'>): Output {
  try {
    if (!action.query) action.checkToken(() => cause.request.received.token);
    return { messages: action.render(cause, answer), answer, digest };
  } catch (error) {
    const { message, status } = errorAt(action.origin, error);
    return failedOutput(message, status);
  }
}

/** Renders a result that is known already, or sends an action that has no query. It never throws. */
export function renderOutput(
  sandbox: Sandbox,
  action: Action,
  cause: Cause,
  result: Pick<Output, 'answer' | 'digest'> = {},
): Eventually<Output> {
  return withOffload(() => sandbox.atOwnTime(() => rendered(action, cause, result)));
}

function resultText({ stream, data, body }: BodyAnswer): string {
  return stream ? JSON.stringify(stream.rows.map((row) => [row.data, row.event, row.id])) : (data ?? `-${body}`);
}

function outputOf(action: Action, cause: Cause, answer: CsvAnswer): Output {
  if (answer.kind === 'error') return failedOutput(answer.message, answer.status);
  if (answer.kind === 'fallThrough') return { messages: [], fallsThrough: true };
  return rendered(action, cause, { answer, digest: digestOf(resultText(answer)) });
}

export interface Asking {
  readonly sandbox: Sandbox;
  readonly cause: Cause;
  readonly values: RequestValues;
  /** Comes back with the event for the rows that it changes. */
  readonly chain?: string | undefined;
}

/** Runs an action's query as one transaction, which a failure of its template undoes too. It never rejects. */
export async function queryOutput(action: Action, { endpoint }: ActionQuery, asking: Asking): Promise<Output> {
  const { sandbox, cause, values, chain } = asking;
  let ask = (): CsvAnswer | Later<CsvAnswer> => endpoint.answer(values, sandbox.rows);
  const work = (): Output | Later<CsvAnswer> => {
    const mark = sandbox.mark();
    const answer = ask();
    if (isLater(answer)) return answer;
    const output = outputOf(action, cause, answer);
    if (output.failure) sandbox.undoTo(mark);
    else if (output.answer?.planned) sandbox.schedule.add(output.answer.planned);
    return output;
  };
  try {
    action.checkToken(() => values.token?.());
    for (;;) {
      const result = await withOffload(work, (run) => sandbox.atomically(run, chain));
      if ('messages' in result) return result;
      ask = await result.resume();
    }
  } catch (error) {
    const { message, status } = errorAt(action.origin, error);
    return failedOutput(message, status);
  }
}

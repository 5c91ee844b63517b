import type { Eventually } from '../base/errors/eventually.js';
import { errorAt } from '../base/errors/mock-error.js';
import type { Reply } from '../base/http/reply.js';
import { isLater, type Later, whenReady } from '../base/workers/later.js';
import { withOffload } from '../base/workers/offload.js';
import type { Trace, TraceReport } from '../data/transformer/exchange.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Folder } from '../stubs/files/folder.js';
import { MockRequest } from '../stubs/mock-request.js';
import { failedOutcome, type Outcome } from '../stubs/outcome.js';
import type { RankedStub, Stub } from '../stubs/stub.js';
import { withConsoleLink } from './front-door.js';
import type { AnswerHooks } from './hooks.js';
import { unmatchedReply } from './unmatched.js';

export interface Question {
  readonly request: MockRequest;
  readonly folder: Folder;
  readonly sandbox: Sandbox;
  readonly hooks: readonly AnswerHooks[];
  /** The request as stubs see it, if a hook gave it another URL. */
  readonly respelled?: MockRequest;
}

export interface Answer {
  /** Undefined when none matched. */
  readonly stub: Stub | undefined;
  readonly outcome: Outcome;
  readonly reply: Reply;
  /** With the queries of the stubs that fell through. */
  readonly trace: Trace | undefined;
}

type Progress = Answer | Later<Answer>;

/** What the folder and the sandbox make of a request. It changes the sandbox, and sends nothing. */
export function answer(question: Question): Eventually<Answer> {
  const { request, sandbox, hooks } = question;
  if (hooks.length === 0) return drive(sandbox, () => match(question, undefined, undefined));
  const begin = (): Progress => {
    const refusal = firstOf(hooks, (hook) => hook.screen?.(request, sandbox));
    return refusal?.reply
      ? answerOf(undefined, refusal, refusal.reply, undefined)
      : match(question, undefined, undefined);
  };
  const waits: Promise<void>[] = [];
  for (const hook of hooks) {
    const wait = hook.prepare?.(request, sandbox);
    if (wait) waits.push(wait);
  }
  return waits.length === 0 ? drive(sandbox, begin) : Promise.all(waits).then(() => drive(sandbox, begin));
}

function drive(sandbox: Sandbox, work: () => Progress): Eventually<Answer> {
  const progress = withOffload(work, (run) => sandbox.atomically(run));
  return progress instanceof Promise ? progress.then((kept) => goOn(sandbox, kept)) : goOn(sandbox, progress);
}

function goOn(sandbox: Sandbox, progress: Progress): Eventually<Answer> {
  return isLater(progress) ? progress.resume().then((work) => drive(sandbox, work)) : progress;
}

function match(question: Question, after: RankedStub | undefined, trace: Trace | undefined): Progress {
  const { request, sandbox, hooks } = question;
  const seen = question.respelled ?? request;
  let ranked = sandbox.stubs.match(seen, after);
  while (ranked && hooks.length > 0 && isPassedOver(question, ranked.stub)) ranked = sandbox.stubs.match(seen, ranked);
  if (!ranked) return unmatched(question, trace);
  const { stub } = ranked;
  const instead = hooks.length === 0 ? undefined : firstOf(hooks, (hook) => hook.admit?.(request, sandbox, stub));
  if (instead) return whenReady(instead, (outcome) => goPast(question, ranked, outcome, trace));
  const mark = sandbox.mark();
  // A csv stub may yet fall through or fail. Any other moves its scenario on now, before a second request can match.
  if (!stub.csv) sandbox.scenarios.advance(stub.mapping);
  return settle(question, ranked, respond(stub, seen, sandbox), trace, mark);
}

function isPassedOver({ request, hooks }: Question, stub: Stub): boolean {
  return hooks.some((hook) => hook.allows?.(request, stub) === false);
}

function respond(stub: Stub, request: MockRequest, sandbox: Sandbox): Outcome | Later<Outcome> {
  try {
    return stub.respond(sandbox.contextOf(request));
  } catch (error) {
    return failureOf(stub, error);
  }
}

function settle(
  question: Question,
  ranked: RankedStub,
  result: Outcome | Later<Outcome>,
  trace: Trace | undefined,
  mark: number,
): Progress {
  const { request, sandbox, hooks } = question;
  const { stub } = ranked;
  if (isLater(result)) return { resume: () => resumed(question, ranked, result, trace) };
  const { reply } = result;
  // A template that fails after the SQL has run must not leave its writes behind.
  if (stub.csv && (result.failure !== undefined || result.rollsBack)) sandbox.undoTo(mark);
  if (!reply || result.failure !== undefined) return goPast(question, ranked, result, trace);
  const verdict =
    hooks.length === 0 ? undefined : firstOf(hooks, (hook) => hook.review?.(request, sandbox, stub, reply));
  if (verdict) sandbox.undoTo(mark);
  else if (stub.csv) sandbox.scenarios.advance(stub.mapping);
  if (!verdict && result.planned) sandbox.schedule.add(result.planned);
  return goPast(question, ranked, verdict ? { ...verdict, trace: result.trace } : result, trace);
}

async function resumed(
  question: Question,
  ranked: RankedStub,
  waiting: Later<Outcome>,
  trace: Trace | undefined,
): Promise<() => Progress> {
  const { sandbox } = question;
  const { stub } = ranked;
  const work = await waiting.resume().catch((error: unknown) => (): Outcome => failureOf(stub, error));
  return (): Progress => {
    // Another request moved the scenario on while this one's SQL ran.
    if (stub.csv && !sandbox.scenarios.allows(stub.mapping)) return match(question, undefined, trace);
    const mark = sandbox.mark();
    return settle(question, ranked, work(), trace, mark);
  };
}

/** The stub's answer, or else the next stub's. */
function goPast(question: Question, ranked: RankedStub, outcome: Outcome, trace: Trace | undefined): Progress {
  if (outcome.reply) return answerOf(ranked.stub, outcome, outcome.reply, trace);
  return match(question, ranked, joinTraces(trace, outcome.trace));
}

function unmatched(question: Question, trace: Trace | undefined): Progress {
  const { request, folder, sandbox, hooks } = question;
  const url = question.respelled ? undefined : firstOf(hooks, (hook) => hook.respell?.(request));
  if (url !== undefined)
    return match({ ...question, respelled: new MockRequest({ ...request.received, url }) }, undefined, trace);
  const offered = firstOf(hooks, (hook) => hook.answerUnmatched?.(request, sandbox)) ?? { reply: undefined };
  return whenReady(offered, (outcome) =>
    answerOf(
      undefined,
      outcome,
      outcome.reply ?? withConsoleLink(unmatchedReply(folder, sandbox, request), request),
      trace,
    ),
  );
}

function firstOf<T>(hooks: readonly AnswerHooks[], ask: (hook: AnswerHooks) => T | undefined): T | undefined {
  for (const hook of hooks) {
    const result = ask(hook);
    if (result) return result;
  }
  return undefined;
}

function answerOf(stub: Stub | undefined, outcome: Outcome, reply: Reply, earlier: Trace | undefined): Answer {
  return { stub, outcome, reply, trace: joinTraces(earlier, outcome.trace) };
}

function failureOf(stub: Stub, error: unknown): Outcome {
  const { status, message } = errorAt(stub.origin, error);
  return failedOutcome(status, message);
}

function joinTraces(first: Trace | undefined, second: Trace | undefined): Trace | undefined {
  if (!first || !second) return first ?? second;
  const report = (): TraceReport => {
    const [one, other] = [first.report(), second.report()];
    return { queries: [...one.queries, ...other.queries], omitted: one.omitted + other.omitted };
  };
  return { bytes: first.bytes + second.bytes, report };
}

import type { AnswerHooks } from '../../answering/hooks.js';
import type { Limits } from '../../base/errors/limits.js';
import { errorAt, MockError } from '../../base/errors/mock-error.js';
import type { HeaderList } from '../../base/http/header-list.js';
import { makeReply, type Reply } from '../../base/http/reply.js';
import { isWebSocketRequest } from '../../base/http/upgrade.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import type { StubMapping } from '../../stubs/mapping.js';
import { type MockRequest, requestId } from '../../stubs/mock-request.js';
import { failedOutcome, type Outcome } from '../../stubs/outcome.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import { stableId } from '../../stubs/stable-id.js';
import type { Stub } from '../../stubs/stub.js';
import { ContractAnswers } from './answers/contract-answers.js';
import type { Contract } from './contract.js';
import type { Mode } from './contract-options.js';
import { findRoute, type Lookup } from './find-route.js';
import { nameOf, type Operation, unlessFlawed } from './operation.js';
import { routedPath } from './router.js';
import { isExcused } from './stubs/excused.js';
import { checkRequest } from './validation/request.js';
import { checkAnswer } from './validation/response.js';
import { challenges } from './validation/security.js';
import type { Violation } from './validation/violation.js';

const MAX_VIOLATIONS = 20;
const NOT_OURS: Lookup = { allowed: [] };

function refusal(status: number, what: string, violations: readonly Violation[], headers: HeaderList = []): Outcome {
  const more =
    violations.length > 1 ? ` There ${violations.length > 2 ? `are ${violations.length - 1}` : 'is 1'} more.` : '';
  const error = `${what}: ${violations[0]?.message}${more}`;
  const body = JSON.stringify({ error, violations });
  return { reply: makeReply(status, ['Content-Type', 'application/json', ...headers], body), failure: error };
}

function note(sandbox: Sandbox, { received }: MockRequest, violations: readonly Violation[]): void {
  const { method, url } = received;
  for (const violation of violations)
    sandbox.note('violations', { requestId: requestId(received), method, url, ...violation });
}

/** A handshake and a browser's preflight are not calls of the API. */
function isApiCall(request: MockRequest): boolean {
  const { method, headers } = request.received;
  return (
    !isWebSocketRequest(method, headers) && !(method === 'OPTIONS' && request.header('access-control-request-method'))
  );
}

/** What one version of a contract does to requests, in one mode. */
export class ContractHooks implements AnswerHooks {
  private readonly answers: ContractAnswers;
  private readonly mappings = new Map<Operation, StubMapping>();
  private readonly reviewed = new WeakMap<
    Reply,
    { readonly operation: Operation; readonly violations: readonly Violation[] }
  >();
  private last: { readonly request: MockRequest; readonly lookup: Lookup } | undefined;

  constructor(
    readonly contract: Contract,
    readonly mode: Mode,
    private readonly limits: Limits,
  ) {
    this.answers = new ContractAnswers(contract);
  }

  screen(request: MockRequest, sandbox: Sandbox): Outcome | undefined {
    const { route } = this.mode === 'none' ? NOT_OURS : this.lookUp(request);
    const breach =
      route && unlessFlawed(() => checkRequest(this.contract.schemas, request, route, this.limits.maxDepth));
    if (!breach) return undefined;
    const violations = breach.violations.slice(0, MAX_VIOLATIONS);
    note(sandbox, request, violations);
    if (this.mode !== 'hard') return undefined;
    const headers = breach.status === 401 ? challenges(route.operation.signature()) : [];
    const what = `The request breaks the contract of ${nameOf(route.operation)}`;
    return {
      ...refusal(breach.status, what, violations, headers),
      mapping: this.refusalMapping(route.operation, breach.status),
    };
  }

  /** A stub for the bare path answers under every server's path too. */
  respell(request: MockRequest): string | undefined {
    const { route } = this.lookUp(request);
    if (!route || route.basePath === '') return undefined;
    const rest = request.path.split('/').slice(route.basePath.split('/').length);
    return `/${rest.join('/')}${request.received.url.slice(request.path.length)}`;
  }

  answerUnmatched(request: MockRequest): Outcome | undefined {
    const lookup = this.lookUp(request);
    const { route } = lookup;
    if (!route) {
      if (lookup.allowed.length === 0) return undefined;
      const allowed = lookup.allowed.join(', ');
      const error = `The contract has no ${request.received.method} for ${request.path}, only ${allowed}.`;
      return {
        reply: makeReply(405, ['Content-Type', 'application/json', 'Allow', allowed], JSON.stringify({ error })),
      };
    }
    const mapping = this.mappingOf(route.operation);
    try {
      return { reply: this.answers.answer(request, route), mapping };
    } catch (error) {
      const isAsked = error instanceof MockError && error.status < 500;
      const { status, message } = isAsked
        ? error
        : errorAt(`${this.contract.shownAs}: ${nameOf(route.operation)}`, error);
      return { ...failedOutcome(status, message), mapping };
    }
  }

  review(request: MockRequest, sandbox: Sandbox, stub: Stub, reply: Reply): Outcome | undefined {
    const { route } = this.mode === 'none' ? NOT_OURS : this.lookUp(request);
    if (!route || stub.mapping.response.fault || reply.takeOver || isExcused(stub.mapping, reply.status))
      return undefined;
    const { operation } = route;
    const isHead = request.received.method === 'HEAD';
    const known = reply.shared && !isHead ? this.reviewed.get(reply) : undefined;
    let violations = known?.operation === operation ? known.violations : undefined;
    if (!violations) {
      const answer = {
        status: reply.status,
        headers: reply.headers,
        body: reply.stream || isHead ? undefined : reply.body,
      };
      violations =
        unlessFlawed(() => checkAnswer(this.contract.schemas, operation, answer, this.limits))?.slice(
          0,
          MAX_VIOLATIONS,
        ) ?? [];
      if (reply.shared && !isHead) this.reviewed.set(reply, { operation, violations });
    }
    note(sandbox, request, violations);
    if (violations.length === 0 || this.mode !== 'hard') return undefined;
    reply.stream?.destroy();
    return refusal(500, `${stub.origin}: the answer breaks the contract of ${nameOf(operation)}`, violations);
  }

  /** A path is found lacking only now, because one that another capability serves, such as sign-in's, is no violation. */
  served(request: MockRequest, sandbox: Sandbox, { mapping }: ServeEvent): void {
    if (this.mode === 'none') return;
    const lookup = this.lookUp(request);
    if (lookup.route || lookup === NOT_OURS || (mapping && !sandbox.stubs.get(mapping.id))) return;
    const { path, received } = request;
    const message =
      lookup.allowed.length > 0
        ? `the contract has no ${received.method} for ${path}, only ${lookup.allowed.join(', ')}.`
        : `the contract has no path ${path}.`;
    note(sandbox, request, [{ in: 'path', name: path, message }]);
  }

  /** The hooks of one request mostly run one after another. */
  private lookUp(request: MockRequest): Lookup {
    if (this.last?.request !== request) {
      this.last = { request, lookup: isApiCall(request) ? findRoute(this.contract, request) : NOT_OURS };
    }
    return this.last.lookup;
  }

  /** What the journal shows as the stub of a refused request. No stub was tried, so it is not an unmatched one. */
  private refusalMapping(operation: Operation, status: number): StubMapping {
    const id = stableId(`contract refuses ${nameOf(operation)}`);
    return {
      ...this.mappingOf(operation),
      id,
      uuid: id,
      name: `${nameOf(operation)}, refused by the contract`,
      response: { status },
      metadata: { contract: { file: this.contract.shownAs, refused: true } },
    };
  }

  /** What the journal shows as the stub of an answer from the contract. */
  private mappingOf(operation: Operation): StubMapping {
    let mapping = this.mappings.get(operation);
    if (!mapping) {
      const id = stableId(`contract ${nameOf(operation)}`);
      const request = { method: operation.method, urlPathTemplate: routedPath(operation.path) };
      const name = `${nameOf(operation)}, from the contract`;
      mapping = {
        id,
        uuid: id,
        name,
        request,
        response: { status: 200 },
        metadata: { contract: { file: this.contract.shownAs } },
      };
      this.mappings.set(operation, mapping);
    }
    return mapping;
  }
}

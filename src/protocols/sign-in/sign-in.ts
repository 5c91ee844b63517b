import type { Capability, CapabilityContext } from '../../answering/capabilities.js';
import { MockError } from '../../base/errors/mock-error.js';
import type { Problem } from '../../base/errors/problem.js';
import { isJsonObject, type JsonObject } from '../../base/formats/json/json.js';
import { type Later, later } from '../../base/workers/later.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import { failedOutcome, type Outcome } from '../../stubs/outcome.js';
import type { Stub } from '../../stubs/stub.js';
import { type Demand, demandOf } from './demands.js';
import { bearerError, type OAuthError } from './oauth-error.js';
import { wordsOf } from './parameters.js';
import { type Provider, realmOf } from './provider.js';
import { errorAnswer } from './replies.js';
import { answerRoute, findRoute } from './routes/routes.js';
import { ProviderMaker, type SetUp } from './set-up.js';
import { type SignInSettings, signInSettings } from './settings.js';
import { testToken } from './test-token.js';
import type { TokenAnswer } from './tokens/issue.js';
import type { Signed } from './tokens/signer.js';
import { bearerOf, faultOf } from './tokens/validity.js';

const NOT_SET_UP: SetUp = { provider: undefined, problems: [] };

export async function openSignIn(context: CapabilityContext): Promise<SignIn> {
  const signIn = new SignIn(context);
  await signIn.load();
  return signIn;
}

/** The provider's routes, and the check of a token before a stub that asks for one. */
export class SignIn implements Capability {
  private settings: SignInSettings | undefined;
  private setUp = NOT_SET_UP;
  private known: readonly Problem[] = [];
  private demands = new WeakMap<Stub, Demand | null>();
  /** For a request whose token was new. The signer may have forgotten it again by the time of the transaction. */
  private readonly verified = new WeakMap<MockRequest, Signed | null>();
  /** The result of `prepare`, so that the transaction right after it need not look the token up again. */
  private latest: { readonly request: MockRequest; readonly signed: Signed | null } | undefined;
  private readonly maker: ProviderMaker;

  constructor(private readonly context: CapabilityContext) {
    this.maker = new ProviderMaker(context);
  }

  async load(): Promise<void> {
    const { folder } = this.context;
    const written = folder.data.configuration.signIn;
    const settings = isJsonObject(written) ? signInSettings(written) : undefined;
    this.setUp = settings ? await this.maker.make(settings) : NOT_SET_UP;
    this.settings = settings;
    this.latest = undefined;
    this.demands = new WeakMap();
    this.known = [...this.setUp.problems, ...this.problemsOf(folder.mappings.stubs)];
  }

  async reload(): Promise<void> {
    const before = new Set(this.known.map(({ message }) => message));
    await this.load();
    for (const problem of this.known) if (!before.has(problem.message)) this.context.settings.log.problem(problem);
  }

  problems(sandbox: Sandbox): readonly Problem[] {
    return [...this.known, ...this.problemsOf(sandbox.stubs.changed())];
  }

  banner(): readonly string[] {
    const { settings } = this;
    return settings
      ? [`Sign-in for the users of ${settings.users}: ${settings.path}/.well-known/openid-configuration`]
      : [];
  }

  /** `baseUrl` has the sandbox's prefix if the caller uses it. */
  async testToken(sandbox: Sandbox, baseUrl: string, wish: JsonObject): Promise<TokenAnswer> {
    return testToken(realmOf(this.provider(), sandbox, baseUrl), wish);
  }

  prepare(request: MockRequest): Promise<void> | undefined {
    const signer = this.setUp.provider?.signer;
    const text = bearerOf(request);
    if (!signer || text === undefined) return undefined;
    const signed = signer.recall(text);
    if (signed === undefined) return signer.verify(text).then((found) => void this.verified.set(request, found));
    this.latest = { request, signed };
    return undefined;
  }

  /** Refuses nothing: it gives the claims of a good token to whatever answers. */
  screen(request: MockRequest, sandbox: Sandbox): undefined {
    const { provider } = this.setUp;
    const token = provider && this.tokenOf(request, provider);
    this.latest = undefined;
    request.received.token = token && faultOf(provider, sandbox, token) === undefined ? token.claims : undefined;
  }

  /** `--proxy-all` is for what the folder does not answer. */
  allows(request: MockRequest, stub: Stub): boolean {
    return !this.context.folder.builtIn.includes(stub) || !this.routeOf(request);
  }

  admit(request: MockRequest, sandbox: Sandbox, stub: Stub): Outcome | undefined {
    const demand = this.demandOf(stub);
    if (!demand) return undefined;
    const { provider, problems } = this.setUp;
    if (demand.fault !== undefined || !provider) {
      return {
        ...failedOutcome(500, demand.fault ?? problems[0]?.message ?? 'sign-in is being set up.'),
        isRefusal: true,
      };
    }
    const error = this.refusal(request, sandbox, provider, demand.scope);
    return error && { reply: errorAnswer(error), isRefusal: true };
  }

  answerUnmatched(request: MockRequest, sandbox: Sandbox): Later<Outcome> | undefined {
    const found = this.routeOf(request);
    if (!found) return undefined;
    const baseUrl = request.baseUrl + found.baseSuffix;
    return later(() => answerRoute(found.route, request, () => realmOf(this.provider(), sandbox, baseUrl)));
  }

  private refusal(
    request: MockRequest,
    sandbox: Sandbox,
    provider: Provider,
    scope: readonly string[],
  ): OAuthError | undefined {
    const claims = request.received.token;
    if (!claims) {
      const token = this.tokenOf(request, provider);
      if (token === undefined)
        return bearerError(undefined, 'The request needs the header Authorization: Bearer, with an access token.');
      return bearerError('invalid_token', faultOf(provider, sandbox, token) ?? 'The token is not valid.');
    }
    if (scope.length === 0) return undefined;
    const given = wordsOf([claims.scope ?? []].flat().join(' '));
    const lacking = scope.filter((word) => !given.includes(word));
    if (lacking.length === 0) return undefined;
    return bearerError('insufficient_scope', `The token lacks the scope ${lacking.join(' ')}.`, scope.join(' '));
  }

  /** Undefined if the request has none, and null if it is not ours. */
  private tokenOf(request: MockRequest, { signer }: Provider): Signed | null | undefined {
    if (this.latest?.request === request) return this.latest.signed;
    const text = bearerOf(request);
    return text === undefined ? undefined : (signer.recall(text) ?? this.verified.get(request) ?? null);
  }

  private provider(): Provider {
    const { provider, problems } = this.setUp;
    if (provider) return provider;
    throw new MockError(problems[0]?.message ?? 'sign-in is being set up.');
  }

  private routeOf({ path }: MockRequest): ReturnType<typeof findRoute> {
    return this.settings && findRoute(path, this.settings.path);
  }

  private demandOf(stub: Stub): Demand | null {
    let demand = this.demands.get(stub);
    if (demand === undefined) {
      demand = demandOf(stub, this.context.folder, this.context.settings.globalResponseTemplating ?? false) ?? null;
      this.demands.set(stub, demand);
    }
    return demand;
  }

  private problemsOf(stubs: readonly Stub[]): Problem[] {
    return stubs.flatMap((stub): Problem[] => {
      const fault = this.demandOf(stub)?.fault;
      return fault === undefined ? [] : [{ severity: 'error', message: fault, stubId: stub.id }];
    });
  }
}

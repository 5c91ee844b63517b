import type { Capability, CapabilityContext } from '../../answering/capabilities.js';
import type { Problem } from '../../base/errors/problem.js';
import type { Reply } from '../../base/http/reply.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { ProblemLog } from '../../stubs/files/problem-log.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import { failedOutcome, type Outcome } from '../../stubs/outcome.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import type { Stub } from '../../stubs/stub.js';
import { ContractHooks } from './contract-hooks.js';
import { contractOptions, locateContract, type Mode } from './contract-options.js';
import { areUnchanged, type ContractFiles, readContractFiles } from './reading/contract-files.js';
import { fixedMisfits } from './stubs/fixed-misfits.js';
import { describeOperations, type OperationsJson } from './stubs/operations-json.js';

/** A generated contract can repeat one flaw thousands of times. */
const MAX_PROBLEMS = 20;

/** The contract in service. A broken edit leaves the last good version. */
export class ContractService implements Capability {
  private readonly named: string | undefined;
  private readonly problemLog: ProblemLog;
  private file: string | undefined;
  private mode: Mode = 'soft';
  /** The last reading, good or not. */
  private latest: ContractFiles | undefined;
  private hooks: ContractHooks | undefined;
  private isOpen = false;

  constructor(private readonly context: CapabilityContext) {
    const { openapi, rootDir, log } = context.settings;
    this.named = openapi === undefined ? undefined : locateContract(openapi, rootDir);
    this.problemLog = new ProblemLog(log);
  }

  async reload(): Promise<void> {
    const { settings, folder } = this.context;
    const { file, mode } = contractOptions(settings, this.named, folder.data.configuration);
    let contract = file === this.file ? this.hooks?.contract : undefined;
    let { latest } = this;
    if (file !== this.file || (latest && !(await areUnchanged(latest)))) {
      const onLateProblem = (): void => void this.problemLog.replace(this.problems());
      latest = file === undefined ? undefined : await readContractFiles(file, settings.rootDir, onLateProblem);
      if (latest?.contract && !(contract && latest.hasBrokenPart)) {
        contract = latest.contract;
        if (this.isOpen)
          settings.log.info(`contract ${contract.shownAs}: ${contract.operations.length} operations loaded`);
      }
    }
    const isChanged = latest !== this.latest || mode !== this.mode;
    [this.file, this.mode, this.latest] = [file, mode, latest];
    for (const one of latest?.signatures.keys() ?? []) folder.followed.add(one);
    if (isChanged) this.hooks = contract && new ContractHooks(contract, mode, settings.limits);
    if (isChanged && this.isOpen) folder.revision++;
    if (this.isOpen) this.problemLog.replace(this.problems());
    else this.problemLog.begin(this.problems());
    this.isOpen = true;
  }

  problems(): Problem[] {
    const all = (this.latest?.problems ?? []).toSorted((one, other) => one.severity.localeCompare(other.severity));
    if (all.length <= MAX_PROBLEMS) return all;
    const message = `${this.hooks?.contract.shownAs}: there are more flaws. "csvmock check" lists them all.`;
    return [...all.slice(0, MAX_PROBLEMS), { severity: 'warning', message }];
  }

  banner(): string[] {
    if (!this.hooks) return [];
    const { shownAs, operations } = this.hooks.contract;
    return [
      `Contract ${shownAs}: ${operations.length} operation${operations.length === 1 ? '' : 's'}, with ${this.mode} validation`,
    ];
  }

  async check(): Promise<{ problems: Problem[]; summary: string[] }> {
    if (!this.hooks) return { problems: [], summary: [] };
    const { checkAgainstContract } = await import('./check/check-stubs.js');
    const { findFlaws } = await import('./check/find-flaws.js');
    findFlaws(this.hooks.contract);
    const { problems, summary } = checkAgainstContract(this.hooks.contract, this.mode, this.context);
    return { problems: [...(this.latest?.problems ?? []), ...problems], summary };
  }

  /** Undefined while there is no contract. */
  operations(sandbox: Sandbox): OperationsJson | undefined {
    return this.hooks && describeOperations(this.hooks.contract, this.mode, sandbox.stubs.all());
  }

  screen(request: MockRequest, sandbox: Sandbox): Outcome | undefined {
    // To serve unchecked would pass for having checked.
    return this.hooks ? this.hooks.screen(request, sandbox) : this.mode === 'hard' ? this.failure() : undefined;
  }

  respell(request: MockRequest): string | undefined {
    return this.hooks?.respell(request);
  }

  answerUnmatched(request: MockRequest): Outcome | undefined {
    return this.hooks ? this.hooks.answerUnmatched(request) : this.failure();
  }

  review(request: MockRequest, sandbox: Sandbox, stub: Stub, reply: Reply): Outcome | undefined {
    return this.hooks?.review(request, sandbox, stub, reply);
  }

  served(request: MockRequest, sandbox: Sandbox, event: ServeEvent): void {
    this.hooks?.served(request, sandbox, event);
  }

  vetStub(stub: Stub): string[] {
    return this.hooks && this.mode === 'hard' ? fixedMisfits(this.hooks.contract, stub, this.context) : [];
  }

  /** For a contract that has never loaded. */
  private failure(): Outcome | undefined {
    const cause = this.latest?.problems.find(({ severity }) => severity === 'error');
    return cause && failedOutcome(500, cause.message);
  }
}

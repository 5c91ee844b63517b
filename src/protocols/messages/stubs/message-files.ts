import { messageOf } from '../../../base/errors/mock-error.js';
import { distinctProblems, type Problem } from '../../../base/errors/problem.js';
import type { Folder } from '../../../stubs/files/folder.js';
import { ProblemLog } from '../../../stubs/files/problem-log.js';
import { StubFiles } from '../../../stubs/files/stub-files.js';
import type { MessageContext } from '../actions/action.js';
import {
  type CompiledMessageStub,
  compileMessageStub,
  type MessageStub,
  prepareMessageStub,
  roughName,
} from './message-stub.js';

/** The `message-mappings` folder, and what is wrong with message stubs on today's tables. */
export class MessageFiles {
  private readonly files: StubFiles<MessageStub>;
  private readonly log: ProblemLog;
  private readonly prepared = new WeakMap<
    MessageStub,
    { readonly revision: number; readonly problems: readonly Problem[] }
  >();
  private unreadable: readonly Problem[] = [];

  constructor(
    private readonly context: MessageContext,
    private readonly folder: Folder,
    publish: (stubs: readonly MessageStub[]) => void,
  ) {
    this.log = new ProblemLog(context.settings.log);
    this.files = new StubFiles(
      context.settings,
      {
        folder: 'message-mappings',
        listKey: 'messageMappings',
        ownKey: 'trigger',
        isStub: ({ trigger, actions }): boolean => trigger !== undefined || actions !== undefined,
        shapes:
          'A message mapping is an object with "trigger" and "actions", and several go in {"messageMappings": […]}.',
        nameOf: roughName,
        compile: (json, origin, fallbackId): CompiledMessageStub =>
          compileMessageStub(json, origin, context, fallbackId),
      },
      publish,
    );
  }

  /** Whoever starts the server shows the problems that are there from the start, so then they are not logged. */
  async load(isAtStart: boolean): Promise<void> {
    await this.read();
    this.log.begin(isAtStart ? this.problems([]) : []);
    this.log.replace(this.problems([]));
  }

  async reload(): Promise<void> {
    const changed = await this.read();
    const names = changed.length > 3 ? `${changed.length} message mapping files` : changed.join(', ');
    if (changed.length > 0) this.context.settings.log.info(`${names}: reloaded`);
    this.log.replace(this.problems([]));
  }

  /** Those of the files, and of `added`. */
  problems(added: readonly MessageStub[]): Problem[] {
    const ofStubs = [...this.files.stubs, ...added].flatMap((stub) => this.problemsOf(stub));
    return distinctProblems([...this.unreadable, ...this.files.problems(), ...ofStubs]);
  }

  /** For a stub that is being added. */
  logProblemsOf(stub: MessageStub): void {
    for (const problem of this.problemsOf(stub)) this.log.add(problem);
  }

  idle(): Promise<void> {
    return this.files.idle();
  }

  private async read(): Promise<string[]> {
    this.unreadable = [];
    return this.files.reload().catch((error: unknown) => {
      this.unreadable = [{ severity: 'error', message: messageOf(error) }];
      return [];
    });
  }

  private problemsOf(stub: MessageStub): Problem[] {
    const { revision, data } = this.folder;
    const known = this.prepared.get(stub);
    const problems = known?.revision === revision ? known.problems : prepareMessageStub(stub, data);
    this.prepared.set(stub, { revision, problems });
    return [...stub.problems, ...problems];
  }
}

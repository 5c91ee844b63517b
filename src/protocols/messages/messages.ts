import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Capability, CapabilityContext } from '../../answering/capabilities.js';
import { MockError } from '../../base/errors/mock-error.js';
import type { Problem } from '../../base/errors/problem.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import type { Later } from '../../base/workers/later.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import type { MockRequest } from '../../stubs/mock-request.js';
import type { Outcome } from '../../stubs/outcome.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import type { Stub } from '../../stubs/stub.js';
import type { MessageContext } from './actions/action.js';
import { ChangeTriggers } from './actions/change-triggers.js';
import { Performer } from './actions/performer.js';
import { RequestTriggers } from './actions/request-triggers.js';
import { isForHandshakes, isHandshake } from './channels/admission.js';
import { ChannelCalls } from './channels/channel-calls.js';
import { Conversations } from './channels/conversations.js';
import { Openings } from './channels/openings.js';
import { Reports } from './channels/reports.js';
import { Rooms } from './channels/rooms.js';
import { MessageFiles } from './stubs/message-files.js';
import { compileMessageStub, type MessageStub, roughName } from './stubs/message-stub.js';
import { StubSets } from './stubs/stub-set.js';

const GOING_AWAY = 1001;

/** WebSockets and event streams, with their stubs: the parts wired together, behind the hooks of a capability. */
export class Messages implements Capability {
  readonly stubs: StubSets;
  readonly channels: ChannelCalls;
  private readonly context: MessageContext;
  private readonly files: MessageFiles;
  private readonly rooms: Rooms;
  private readonly openings: Openings;
  private readonly requestTriggers: RequestTriggers;

  constructor({ settings, folder, sandboxes }: CapabilityContext) {
    this.context = { settings, data: folder.data, files: folder.files };
    const reports = new Reports(settings);
    this.stubs = new StubSets(this.context);
    this.files = new MessageFiles(this.context, folder, (stubs) => this.stubs.setFileStubs(stubs));
    this.rooms = new Rooms(sandboxes);
    this.channels = new ChannelCalls(this.context, sandboxes, this.rooms);
    const performer = new Performer(this.context, sandboxes, this.rooms, reports);
    const conversations = new Conversations(settings, this.stubs, this.rooms, performer, reports);
    this.requestTriggers = new RequestTriggers(this.stubs, performer);
    this.openings = new Openings(settings, this.stubs, conversations, this.requestTriggers);
    const changes = new ChangeTriggers(this.stubs, this.rooms, reports);
    sandboxes.events.on('rows', (sandbox, tables, cause) => changes.changed(sandbox, tables, cause));
    sandboxes.events.on('ended', (sandbox) => {
      for (const channel of this.rooms.channels(sandbox)) channel.close(GOING_AWAY, 'The sandbox has ended.');
    });
  }

  allows(request: MockRequest, stub: Stub): boolean {
    return !isHandshake(request) || isForHandshakes(stub);
  }

  admit(request: MockRequest, sandbox: Sandbox, stub: Stub): Outcome | Later<Outcome> | undefined {
    return this.openings.admit(request, sandbox, stub);
  }

  answerUnmatched(request: MockRequest, sandbox: Sandbox): Outcome | undefined {
    return this.openings.unmatched(request, sandbox);
  }

  served(request: MockRequest, sandbox: Sandbox, { mapping }: ServeEvent): void {
    if (!this.openings.requests.has(request)) this.requestTriggers.served(sandbox, { request, stubId: mapping?.id });
  }

  load(isAtStart: boolean): Promise<void> {
    return this.files.load(isAtStart);
  }

  reload(): Promise<void> {
    return this.files.reload();
  }

  problems(sandbox: Sandbox): Problem[] {
    return this.files.problems(this.stubs.of(sandbox).all);
  }

  /** Compiles a stub that does not come from a file, or throws a 422 with a line for each fault. */
  compile(json: JsonObject): MessageStub {
    const { stub, refusals } = compileMessageStub(json, `added message stub ${roughName(json)}`, this.context);
    if (!stub || refusals.length > 0) throw new MockError(refusals.join('\n'), 422);
    this.files.logProblemsOf(stub);
    return stub;
  }

  async closing(): Promise<void> {
    const channels = this.rooms.everyChannel();
    for (const channel of channels) channel.close(GOING_AWAY, 'The server is closing.');
    // Lets the event streams write their ends before the connections are cut.
    if (channels.length > 0) await nextTurn();
  }

  async close(): Promise<void> {
    await this.closing();
    await this.files.idle();
  }
}

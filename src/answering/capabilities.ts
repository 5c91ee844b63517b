import type { Eventually } from '../base/errors/eventually.js';
import type { Problem } from '../base/errors/problem.js';
import type { Settings } from '../base/settings/options.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Sandboxes } from '../sandbox/sandboxes.js';
import type { Folder } from '../stubs/files/folder.js';
import type { MockRequest } from '../stubs/mock-request.js';
import type { Stub } from '../stubs/stub.js';
import type { AnswerHooks } from './hooks.js';
import type { HttpClient } from './outgoing/http-client.js';

export interface CapabilityContext {
  readonly settings: Settings;
  readonly folder: Folder;
  readonly sandboxes: Sandboxes;
  readonly client: HttpClient;
}

/** A part of the product that only some folders use. */
export interface Capability extends AnswerHooks {
  /** After each look at the folder's files. Calls never overlap. It logs its own new problems. */
  reload?(): Eventually<void>;
  /** Today's faults, as shown at the start, in the console and by `check`. */
  problems?(sandbox: Sandbox): readonly Problem[];
  /** What only `check` takes the time to find, and lines for its summary. */
  check?(): Eventually<{ readonly problems: readonly Problem[]; readonly summary?: readonly string[] }>;
  /** Lines for the list that the command prints at the start. */
  banner?(): readonly string[];
  /** The server is about to cut its connections: the last chance to end them politely. */
  closing?(): Eventually<void>;
  close?(): Eventually<void>;
}

/**
 * Says when a folder needs a capability. Its module imports only types, so that unused code is never loaded: `open`
 * imports the rest.
 */
export interface CapabilityDefinition<Opened extends Capability = Capability> {
  /**
   * Asked at the start and after each reload. A capability is never closed again, so it must cope with a folder that
   * stops using it.
   */
  isWanted(context: CapabilityContext): boolean;
  /** Asked of each request that has an `Upgrade` header. */
  isWantedBy?(request: MockRequest): boolean;
  /** Asked of each stub that the admin API adds. */
  isWantedFor?(stub: Stub): boolean;
  open(context: CapabilityContext): Promise<Opened>;
}

/** Opens each capability when the folder first wants it, or when a request does. */
export class Capabilities {
  /** Those that are open, in the order of their definitions. Mostly there are none. */
  active: readonly Capability[] = [];
  private readonly opening = new Map<CapabilityDefinition, Promise<Capability>>();
  private readonly opened = new Map<CapabilityDefinition, Capability>();
  private reloading: Promise<void> = Promise.resolve();

  constructor(
    private readonly definitions: readonly CapabilityDefinition[],
    private readonly context: CapabilityContext,
  ) {}

  use<Opened extends Capability>(definition: CapabilityDefinition<Opened>): Promise<Opened> {
    const opening =
      this.opening.get(definition) ??
      definition.open(this.context).then(
        (capability) => {
          this.opened.set(definition, capability);
          this.active = this.definitions.flatMap((each) => this.opened.get(each) ?? []);
          return capability;
        },
        (error: unknown) => {
          this.opening.delete(definition);
          throw error;
        },
      );
    this.opening.set(definition, opening);
    return opening as Promise<Opened>;
  }

  /** Undefined unless it is open already. */
  peek<Opened extends Capability>(definition: CapabilityDefinition<Opened>): Opened | undefined {
    return this.opened.get(definition) as Opened | undefined;
  }

  /** Gives a promise only when a capability has to be opened first. */
  openForRequest(request: MockRequest): Promise<unknown> | undefined {
    const wanted = this.definitions.filter((one) => !this.opened.has(one) && one.isWantedBy?.(request));
    return wanted.length > 0 ? Promise.all(wanted.map((definition) => this.use(definition))) : undefined;
  }

  async openForStubs(stubs: readonly Stub[]): Promise<void> {
    for (const definition of this.definitions)
      if (stubs.some((stub) => definition.isWantedFor?.(stub))) await this.use(definition);
  }

  /** Reloads those that are open, and opens those that are now wanted. */
  reload(): Promise<void> {
    const turn = this.reloading.then(async () => {
      for (const definition of this.definitions) {
        const capability = this.opened.get(definition);
        if (capability) await capability.reload?.();
        else if (definition.isWanted(this.context)) await this.use(definition);
      }
    });
    this.reloading = turn.catch(() => undefined);
    return turn;
  }

  problems(sandbox: Sandbox): Problem[] {
    return this.active.flatMap((capability) => capability.problems?.(sandbox) ?? []);
  }

  async closing(): Promise<void> {
    await Promise.allSettled(this.active.map(async (capability) => capability.closing?.()));
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.reloading, ...this.opening.values()]);
    for (const capability of this.active) await capability.close?.();
  }
}

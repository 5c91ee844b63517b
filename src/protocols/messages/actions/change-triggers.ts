import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../../base/errors/mock-error.js';
import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Channel } from '../channels/channel.js';
import type { Reports } from '../channels/reports.js';
import type { Rooms } from '../channels/rooms.js';
import { type Cause, errorMessage } from '../message.js';
import { type MessageStub, orderingKeyOf } from '../stubs/message-stub.js';
import type { StubSets } from '../stubs/stub-set.js';
import { deliverToEach, type Firing, nextFiring } from './delivery.js';

/** By changed table, the keys of the stubs whose writes led to the change. There are none for a change from outside. */
type Changes = Map<string, readonly string[]>;

/**
 * Merges the causes of changes. If any came from outside a stub, so does the result; otherwise it has the stubs of all.
 */
function joined(chains: readonly (readonly string[])[]): readonly string[] {
  return chains.some(({ length }) => length === 0) ? [] : [...new Set(chains.flat())];
}

/**
 * Fires `change` stubs, one batch at a time in each sandbox. Changes that come meanwhile share the next batch. A stub's
 * write sets off other stubs, but none that led to it, so every chain of them ends.
 */
export class ChangeTriggers {
  /** A sandbox is here while its batches run. */
  private readonly pending = new Map<Sandbox, Changes>();

  constructor(
    private readonly stubs: StubSets,
    private readonly rooms: Rooms,
    private readonly reports: Reports,
  ) {}

  changed(sandbox: Sandbox, tables: readonly string[], cause: string | undefined): void {
    if (!this.rooms.has(sandbox)) return;
    const chain = cause?.split(' ') ?? [];
    const isRunning = this.pending.has(sandbox);
    const changes: Changes = this.pending.get(sandbox) ?? new Map();
    for (const table of tables.map((name) => name.toLowerCase()))
      changes.set(table, joined([changes.get(table) ?? chain, chain]));
    this.pending.set(sandbox, changes);
    if (!isRunning) void this.run(sandbox);
  }

  private async run(sandbox: Sandbox): Promise<void> {
    for (let changes = this.pending.get(sandbox); changes?.size; changes = this.pending.get(sandbox)) {
      // The request that wrote is answered first.
      await nextTurn();
      this.pending.set(sandbox, new Map());
      await this.fireBatch(sandbox, changes).catch((error: unknown) => this.reports.failure(messageOf(error)));
    }
    this.pending.delete(sandbox);
  }

  private async fireBatch(sandbox: Sandbox, changes: Changes): Promise<void> {
    const number = nextFiring();
    for (const stub of this.stubs.of(sandbox).onChange) {
      const chains = [...changes].filter(([table]) => stub.trigger.tables.includes(table)).map(([, chain]) => chain);
      const chain = joined(chains);
      if (chains.length === 0 || chain.includes(stub.key)) continue;
      await this.fire(stub, {
        sandbox,
        number,
        orderingKey: orderingKeyOf(stub),
        onlyNews: true,
        chain: [...chain, stub.key].join(' '),
      });
    }
  }

  /** Every replica hears of a change, so each serves its own channels. */
  private async fire({ trigger, actions, failure }: MessageStub, firing: Firing): Promise<void> {
    const watching = this.rooms.channels(firing.sandbox, trigger.channel);
    if (watching.length === 0) return;
    if (failure !== undefined) {
      for (const channel of watching) channel.send([errorMessage(failure)], firing.orderingKey);
      return;
    }
    const failed = new Set<Channel>();
    for (const action of actions) {
      const pathTemplate = action.target?.pathTemplate ?? trigger.channel.pathTemplate;
      const causeOf = ({ request }: Channel): Cause => ({ request, pathTemplate, received: undefined });
      const targets = action.target ? this.rooms.channels(firing.sandbox, action.target) : watching;
      const receivers = failed.size === 0 ? targets : targets.filter((channel) => !failed.has(channel));
      for (const channel of await deliverToEach(action, receivers, causeOf, firing, this.reports)) failed.add(channel);
    }
  }
}

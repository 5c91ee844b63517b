import type { Sandbox } from '../../../sandbox/sandbox.js';
import type { Sandboxes } from '../../../sandbox/sandboxes.js';
import type { Channel } from './channel.js';
import type { ChannelPattern, Opening } from './channel-pattern.js';

const NO_CHANNELS: readonly Channel[] = [];

/** A channel whose request is over a limit of the pattern must not keep a message from the others. */
export function fits(pattern: ChannelPattern, channel: Opening): boolean {
  try {
    return pattern.matches(channel);
  } catch {
    return false;
  }
}

/** The channels that are open on this replica, by sandbox. A sandbox that has one does not end as idle. */
export class Rooms {
  private readonly rooms = new Map<Sandbox, { readonly channels: Set<Channel>; readonly release: () => void }>();

  constructor(private readonly sandboxes: Sandboxes) {}

  has(sandbox: Sandbox): boolean {
    return this.rooms.has(sandbox);
  }

  /** Oldest first. */
  channels(sandbox: Sandbox, pattern?: ChannelPattern): readonly Channel[] {
    const room = this.rooms.get(sandbox);
    if (!room) return NO_CHANNELS;
    return pattern ? [...room.channels].filter((channel) => fits(pattern, channel)) : [...room.channels];
  }

  everyChannel(): Channel[] {
    return [...this.rooms.values()].flatMap(({ channels }) => [...channels]);
  }

  add(sandbox: Sandbox, channel: Channel): void {
    const room = this.rooms.get(sandbox) ?? { channels: new Set(), release: this.sandboxes.hold(sandbox) };
    this.rooms.set(sandbox, room);
    room.channels.add(channel);
  }

  delete(sandbox: Sandbox, channel: Channel): void {
    const room = this.rooms.get(sandbox);
    if (!room?.channels.delete(channel) || room.channels.size > 0) return;
    this.rooms.delete(sandbox);
    room.release();
  }
}

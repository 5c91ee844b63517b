import { randomUUID } from 'node:crypto';
import { Playback } from '../../../answering/responses/stream-playback.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import { LastResults } from '../actions/last-results.js';
import { errorMessage, type Message } from '../message.js';
import type { ChannelType } from '../stubs/definition.js';

export const BACKLOG_BYTES = 16 * 1024 * 1024;
const MOST_STREAMS = 1000;

/** What a channel needs of its connection. */
export interface Transport {
  readonly type: ChannelType;
  /** Bytes that have been written and that the client has not taken yet. */
  backlog(): number;
  /** False when the client is behind. The transport then calls the channel's `resume` once it has caught up. */
  write(message: Message): boolean;
  /** Ends in good order. The code and the reason are a WebSocket's. */
  close(code: number, reason: string): void;
  /** Cuts the connection, which frees its backlog. */
  destroy(): void;
  /** Every message that the client sent has been answered. */
  readonly readOn?: () => void;
}

/**
 * Messages with one key keep their order. An `open` or `change` stub's key names its query; any other is the number of
 * its firing.
 */
export type OrderingKey = string | number;

export interface ChannelEvents {
  /** It is closed because too much waits to be sent. */
  overflow(channel: Channel): void;
  /** Called once, however it ends. */
  closed(channel: Channel): void;
}

/** An open WebSocket or event stream. */
export class Channel {
  readonly id: string = randomUUID();
  readonly type: ChannelType;
  readonly results: LastResults = new LastResults();
  isOpen = true;
  /** The messages that wait for their time or for the client, by ordering key. */
  private playing: Map<OrderingKey, Playback<Message>> | undefined;

  constructor(
    readonly request: MockRequest,
    private readonly transport: Transport,
    private readonly events: ChannelEvents,
  ) {
    this.type = transport.type;
  }

  /** Messages of one ordering key keep their order, whatever their delays. Other ordering keys go on meanwhile. */
  send(messages: readonly Message[], orderingKey: OrderingKey): void {
    const [first] = messages;
    if (!first || !this.isOpen) return;
    const playing = this.playing?.get(orderingKey);
    if (playing) {
      if (playing.append(messages) > MOST_STREAMS) this.overflow();
    } else if (messages.length === 1 && first.delayMs === 0) this.write(first);
    else this.play(messages, orderingKey);
  }

  resume(): void {
    for (const playback of this.playing?.values() ?? []) playback.resume();
  }

  /** Closes the channel if its client is too far behind, and says whether it is still open. */
  keepsUp(): boolean {
    if (this.transport.backlog() > BACKLOG_BYTES) this.overflow();
    return this.isOpen;
  }

  close(code: number, reason: string): void {
    if (!this.isOpen) return;
    this.ended();
    this.transport.close(code, reason);
  }

  /** For the transport to say that the connection is over. */
  ended(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    for (const playback of this.playing?.values() ?? []) playback.stop();
    this.playing = undefined;
    this.events.closed(this);
  }

  private write(message: Message): boolean {
    return this.keepsUp() && this.transport.write(message);
  }

  private overflow(): void {
    if (!this.isOpen) return;
    this.events.overflow(this);
    this.ended();
    this.transport.destroy();
  }

  private play(messages: readonly Message[], orderingKey: OrderingKey): void {
    this.playing ??= new Map();
    if (this.playing.size >= MOST_STREAMS) {
      this.write(errorMessage(`This channel has ${MOST_STREAMS} streams under way, and cannot start another.`));
      return;
    }
    const playback = new Playback(messages, {
      write: (batch): boolean => batch.map((message) => this.write(message)).at(-1) === true,
      end: (): void => void this.playing?.delete(orderingKey),
      stall: (): void => this.overflow(),
    });
    this.playing.set(orderingKey, playback);
    playback.resume();
  }
}

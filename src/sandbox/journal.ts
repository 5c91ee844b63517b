import { Slab, Tape, TapeReader } from '../formats/tape.js';
import type { Reply } from '../http/reply.js';
import type { StubMapping } from '../stubs/mapping.js';
import type { ReceivedRequest } from '../stubs/mock-request.js';
import type { Trace } from '../transformer/exchange.js';
import { packEvent, unpackEvent } from './packed-event.js';

/** One request and what became of it. Its JSON is made when someone asks. */
export interface ServeEvent {
  readonly request: ReceivedRequest;
  /** Undefined when no stub matched. */
  readonly mapping: StubMapping | undefined;
  readonly reply: Reply;
  readonly trace: Trace | undefined;
  readonly proxied: boolean;
  readonly delayMs: number;
  readonly processMs: number;
}

export interface JournalLimits {
  readonly entries: number;
  readonly bytes: number;
}

const BYTES_PER_EVENT = 400;
const BYTES_PER_STRING = 24;

function costOf({ request, reply, trace }: ServeEvent): number {
  let bytes = BYTES_PER_EVENT + request.url.length + request.body.length + (trace?.bytes ?? 0);
  if (!reply.shared) bytes += reply.body.length;
  for (const text of request.headers) bytes += BYTES_PER_STRING + text.length;
  return bytes;
}

/** The latest requests, in a ring bounded by entries and by bytes. */
export class Journal {
  /** How many entries the bounds have pushed out since the journal was last cleared. */
  dropped = 0;
  /** An event is on the tape until it is first read. From then it is one object, so its request keeps one id. */
  private held: (ServeEvent | Slab | undefined)[] = [];
  private places: number[] = [];
  private tape = new Tape();
  private costs: number[] = [];
  private oldest = 0;
  private count = 0;
  private bytes = 0;

  constructor(private readonly limits: JournalLimits) {}

  get enabled(): boolean {
    return this.limits.entries > 0;
  }

  /** `isInUse` keeps the event's own objects, for a request that may still be given an id elsewhere. */
  add(event: ServeEvent, isInUse = false): void {
    const { entries, bytes } = this.limits;
    if (entries === 0) return;
    const cost = costOf(event);
    while (this.count === entries || (this.count > 0 && this.bytes + cost > bytes)) this.dropOldest();
    const slot = (this.oldest + this.count++) % entries;
    this.held[slot] = isInUse ? event : this.tape.begin();
    if (!isInUse) packEvent(event, this.tape);
    this.places[slot] = isInUse ? 0 : this.tape.end();
    this.costs[slot] = cost;
    this.bytes += cost;
  }

  /** Oldest first. */
  events(): ServeEvent[] {
    return Array.from({ length: this.count }, (_, age) => this.eventAt((this.oldest + age) % this.limits.entries));
  }

  /** Keys to add to an answer that was worked out from the journal, when entries are missing from it. */
  shortfall(): { requestsDropped?: number; warning?: string } {
    if (this.dropped === 0) return {};
    const flags = '--max-request-journal-entries or --max-request-journal-bytes';
    const warning = `The journal has dropped its oldest requests (${this.dropped}), so this answer may be incomplete. Raise ${flags} to keep more.`;
    return { requestsDropped: this.dropped, warning };
  }

  /** Returns the removed events. */
  removeWhere(test: (event: ServeEvent) => boolean): ServeEvent[] {
    const events = this.events();
    const removed = new Set(events.filter(test));
    this.empty();
    for (const event of events) if (!removed.has(event)) this.add(event, true);
    return [...removed];
  }

  clear(): void {
    this.empty();
    this.dropped = 0;
  }

  private eventAt(slot: number): ServeEvent {
    const held = this.held[slot] as ServeEvent | Slab;
    if (!(held instanceof Slab)) return held;
    const event = unpackEvent(new TapeReader(held, this.places[slot] as number));
    this.replace(slot, event);
    return event;
  }

  private replace(slot: number, event: ServeEvent | undefined): void {
    const held = this.held[slot];
    if (held instanceof Slab) this.tape.erase(held, this.places[slot] as number);
    this.held[slot] = event;
  }

  private empty(): void {
    this.held = [];
    this.places = [];
    this.tape = new Tape();
    this.costs = [];
    this.oldest = 0;
    this.count = 0;
    this.bytes = 0;
  }

  private dropOldest(): void {
    this.bytes -= this.costs[this.oldest] as number;
    this.replace(this.oldest, undefined);
    this.oldest = (this.oldest + 1) % this.limits.entries;
    this.count--;
    this.dropped++;
  }
}

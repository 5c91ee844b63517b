import { type Slab, Tape, TapeReader } from '../../base/formats/tape.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import { packEvent, unpackEvent } from './packed-event.js';
import type { Keeping } from './ring.js';

const BYTES_PER_EVENT = 400;
const BYTES_PER_STRING = 24;
/** A tape takes 12 KB however little is on it, which is about what this many events take as objects. */
export const FEWEST_ON_TAPE = 8;

/** Keeps a journal's events: as they are while they are few, and on a tape once they are many. */
export class EventKeeping implements Keeping<ServeEvent, Slab> {
  place = 0;
  private tape: Tape | undefined;

  costOf({ request, reply, trace }: ServeEvent): number {
    let bytes = BYTES_PER_EVENT + request.url.length + request.body.length + (trace?.bytes ?? 0);
    if (!reply.shared) bytes += reply.body.length;
    for (const text of request.headers) bytes += BYTES_PER_STRING + text.length;
    return bytes;
  }

  pack(event: ServeEvent, count: number): Slab | undefined {
    if (!this.tape && count < FEWEST_ON_TAPE) return undefined;
    this.tape ??= new Tape();
    const slab = this.tape.begin(count);
    packEvent(event, this.tape);
    this.place = this.tape.end();
    return slab;
  }

  unpack(slab: Slab, place: number): ServeEvent {
    return unpackEvent(new TapeReader(slab, place));
  }

  erase(slab: Slab, place: number): void {
    this.tape?.erase(slab, place);
  }

  shrunkTo(count: number): boolean {
    if (!this.tape || count >= FEWEST_ON_TAPE / 2) return false;
    this.tape = undefined;
    return true;
  }
}

/** One piece of a stream. */
export interface Timed {
  readonly body: string | Buffer;
  /** The wait before it. */
  readonly delayMs: number;
}

export interface Listener<Piece> {
  /** False when the client is behind. Nothing more is written until `resume`. */
  write(pieces: readonly Piece[]): boolean;
  end(): void;
  /** The client has been behind for `STALL_MS`. */
  stall(): void;
}

const STALL_MS = 60_000;
const BATCH_BYTES = 64 * 1024;
/** Counted for each piece beside its bytes, so that a run of tiny pieces also gives way to other requests. */
const PIECE_BYTES = 64;
/** A timer that is late by up to this is made up for, so that many short waits add up to their sum. */
const CATCH_UP_MS = 20;

/** Writes pieces in order, each after its wait, and no faster than the client reads. It begins with `resume`. */
export class Playback<Piece extends Timed> {
  private next = 0;
  private later: (readonly Piece[])[] = [];
  /** When the next piece is due, once its wait has begun; else when the last one was. */
  private due: number | undefined;
  private isWaitCounted = false;
  private state: 'held' | 'running' | 'over' = 'held';
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private pieces: readonly Piece[],
    private readonly listener: Listener<Piece>,
  ) {}

  /** Queues the pieces behind the others. Gives the number of queued lists that have not begun to play. */
  append(pieces: readonly Piece[]): number {
    return this.later.push(pieces);
  }

  resume(): void {
    if (this.state !== 'held') return;
    clearTimeout(this.timer);
    this.state = 'running';
    // A client that is always ready must not keep the thread from other requests.
    if (this.due === undefined) this.play();
    else setImmediate(() => this.play());
  }

  stop(): void {
    clearTimeout(this.timer);
    this.state = 'over';
    [this.pieces, this.later] = [[], []];
  }

  private play(): void {
    if (this.state !== 'running') return;
    const now = performance.now();
    const batch = this.takeDue(now);
    const keepsUp = batch.length === 0 || this.listener.write(batch);
    if (this.state !== 'running') return;
    if (this.next === this.pieces.length && this.later.length === 0) {
      this.stop();
      this.listener.end();
    } else if (!keepsUp) {
      this.state = 'held';
      this.timer = setTimeout(() => this.listener.stall(), STALL_MS);
    } else if (this.isWaitCounted) this.timer = setTimeout(() => this.play(), Math.ceil((this.due ?? now) - now));
    else setImmediate(() => this.play());
  }

  private takeDue(now: number): Piece[] {
    const batch: Piece[] = [];
    for (let bytes = 0; bytes < BATCH_BYTES; this.next++) {
      if (this.next === this.pieces.length && this.later.length > 0)
        [this.pieces, this.next] = [this.later.shift() ?? [], 0];
      const piece = this.pieces[this.next];
      if (!piece) break;
      if (!this.isWaitCounted) this.due = Math.max(this.due ?? now, now - CATCH_UP_MS) + piece.delayMs;
      this.isWaitCounted = (this.due ?? now) > now;
      if (this.isWaitCounted) break;
      batch.push(piece);
      bytes += piece.body.length + PIECE_BYTES;
    }
    return batch;
  }
}

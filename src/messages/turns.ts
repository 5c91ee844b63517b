/** Runs pieces of work one after another, in the order in which they were added. */
export class Turns {
  private readonly waiting: (() => Promise<unknown>)[] = [];
  private isRunning = false;

  constructor(
    private readonly onError: (error: unknown) => void,
    private readonly onIdle?: () => void,
  ) {}

  get length(): number {
    return this.waiting.length;
  }

  add(work: () => Promise<unknown>): void {
    this.waiting.push(work);
    if (!this.isRunning) void this.run();
  }

  private async run(): Promise<void> {
    this.isRunning = true;
    for (let work = this.waiting.shift(); work; work = this.waiting.shift()) {
      try {
        await work();
      } catch (error) {
        this.onError(error);
      }
    }
    this.isRunning = false;
    this.onIdle?.();
  }
}

import type { Log } from '../base/errors/problem.js';

const SHOW_AFTER_MS = 1_000;
const REDRAW_MS = 100;

export interface Progress {
  /** A fraction of 1 ends that table. */
  update(table: string, fraction: number): void;
  /** Takes the line away, so that something else can be printed. The next update draws it again. */
  done(): void;
  /** The same log, for which the line makes way. */
  beside(log: Log): Log;
}

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** One line that says how far each table is, on a terminal only, and only once a start or reload has taken a second. */
export function terminalProgress(
  terminal: Terminal = process.stderr,
  now: () => number = Date.now,
  verb = 'Loading',
): Progress {
  const loading = new Map<string, number>();
  let nextDraw: number | undefined = now() + SHOW_AFTER_MS;
  let isShown = false;
  let ticker: NodeJS.Timeout | undefined;
  const draw = (line: string): void => {
    terminal.write(`\r\x1b[K${line.replace(/\p{Cc}/gu, ' ').slice(0, (terminal.columns || 80) - 1)}`);
  };
  const drawIfDue = (): void => {
    if (nextDraw === undefined || now() < nextDraw) return;
    nextDraw = now() + REDRAW_MS;
    isShown = true;
    // The line may be cut short, so the tables that are under way come first.
    const parts = [...loading].sort(([, a], [, b]) => Math.sign(b) - Math.sign(a));
    draw(`${verb} ${parts.map(([name, part]) => `${name} ${Math.floor(part * 100)}%`).join(', ')}`);
  };
  const done = (): void => {
    clearInterval(ticker);
    ticker = undefined;
    if (isShown) draw('');
    isShown = false;
    if (loading.size === 0) nextDraw = undefined;
  };
  return {
    update(table, fraction): void {
      if (!terminal.isTTY) return;
      if (fraction >= 1) {
        if (loading.delete(table) && loading.size === 0) done();
        return;
      }
      loading.set(table, fraction);
      nextDraw ??= now() + SHOW_AFTER_MS;
      // A reader may be at work for a while before its first rows.
      ticker ??= setInterval(drawIfDue, REDRAW_MS).unref();
      drawIfDue();
    },
    done,
    beside: (log): Log => ({
      info(message): void {
        done();
        log.info(message);
      },
      problem(problem): void {
        done();
        log.problem(problem);
      },
    }),
  };
}

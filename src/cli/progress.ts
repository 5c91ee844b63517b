const SHOW_AFTER_MS = 1_000;
const REDRAW_MS = 100;

export interface Progress {
  update(file: string, fraction: number): void;
  done(): void;
}

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** One line that says how far loading is, on a terminal only, and only once loading has taken a second. */
export function terminalProgress(terminal: Terminal = process.stderr, now: () => number = Date.now): Progress {
  const loading = new Map<string, number>();
  let nextDraw = now() + SHOW_AFTER_MS;
  let isShown = false;
  const draw = (line: string): void => {
    terminal.write(`\r\x1b[K${line.replace(/\p{Cc}/gu, ' ').slice(0, (terminal.columns || 80) - 1)}`);
  };
  return {
    update(file, fraction): void {
      if (fraction < 1) loading.set(file, fraction);
      else loading.delete(file);
      if (!terminal.isTTY || now() < nextDraw) return;
      nextDraw = now() + REDRAW_MS;
      isShown = true;
      draw(`Loading ${[...loading].map(([name, part]) => `${name} ${Math.floor(part * 100)}%`).join(', ')}`);
    },
    done(): void {
      if (isShown) draw('');
      isShown = false;
    },
  };
}

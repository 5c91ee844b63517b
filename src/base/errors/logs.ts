import type { Log } from './problem.js';

/** A line of the log stays one line, and cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) =>
    char === '\n' ? '\\n' : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function printableLog(log: Log): Log {
  return {
    info: (message) => log.info(printable(message)),
    problem: ({ severity, message }) => log.problem({ severity, message: printable(message) }),
  };
}

export const TERMINAL_LOG: Log = printableLog({
  info: (message) => process.stdout.write(`${message}\n`),
  problem: ({ severity, message }) => process.stderr.write(`${severity}: ${message}\n`),
});

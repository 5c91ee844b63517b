export const digits = (number: number): string => number.toLocaleString('en-US');

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${digits(count)} ${count === 1 ? one : many}`;
}

export function duration(ms: number): string {
  if (ms === 0) return '< 1 ms';
  if (ms >= 1000) return `${(ms / 1000).toFixed(1)} s`;
  return `${ms >= 10 || Number.isInteger(ms) ? Math.round(ms) : ms.toFixed(2)} ms`;
}

export function clockTime(instant: number): string {
  return new Date(instant).toLocaleTimeString('en-GB');
}

/** True if each word of `search` is somewhere in the text, in any letter case. */
export function hasWords(text: string, search: string): boolean {
  const lower = text.toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => lower.includes(word));
}

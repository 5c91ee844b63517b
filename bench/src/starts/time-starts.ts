import { median, medianRatio, times, whole } from '../rounds.js';
import { type Launch, using } from '../servers.js';

/** For each round: the time to the first answer, and the most megabytes by then. */
export interface Starts {
  readonly ms: number[];
  readonly peak: number[];
}

export const megabytes = (value: number): string => `${whole(value)} MB`;

/** Starts and stops each server once in each round. The order turns round each time. */
export async function timeStarts<Name extends string>(
  launches: Readonly<Record<Name, Launch>>,
  rounds: number,
): Promise<Record<Name, Starts>> {
  const sides = Object.entries<Launch>(launches).map(([name, launch]) => {
    const starts: Starts = { ms: [], peak: [] };
    return { name, launch, starts };
  });
  for (let round = 0; round < rounds; round++) {
    for (const { launch, starts } of round % 2 ? sides : sides.toReversed()) {
      await using({ server: launch }, async ({ server }) => {
        starts.ms.push(server.startMs);
        starts.peak.push(server.memory().peak);
      });
    }
  }
  return Object.fromEntries(sides.map(({ name, starts }) => [name, starts])) as Record<Name, Starts>;
}

/** Three cells of a table: each side's median, and the second as a multiple of the first. */
export function compared(base: readonly number[], own: readonly number[], format: (value: number) => string): string[] {
  return [format(median(base)), format(median(own)), times(medianRatio(own, base))];
}

import { runLoad } from './load.js';
import type { Server } from './servers.js';
import { CITIES, customerCount } from './shop.js';

export interface Settings {
  /** A scratch folder. */
  readonly folder: string;
  readonly rows: number;
  readonly rounds: number;
  readonly seconds: number;
}

/** What each file of `parts/` exports as `parts`: its measurements by name. `shop` is the generated mock folder. */
export type Parts = Readonly<Record<string, (settings: Settings, shop: string) => Promise<void>>>;

export interface Contender {
  readonly server: Server;
  nextUrl(): string;
  readonly nextHeaders?: () => string;
}

export const random = (below: number): number => Math.floor(Math.random() * below);

/** The shop's five URLs, with keys drawn from the whole table. */
export function shopUrls(
  rows: number,
): Record<'/static' | '/lookup' | '/nested' | '/page' | '/optional', () => string> {
  const customers = customerCount(rows);
  return {
    '/static': () => '/static',
    '/lookup': () => `/lookup?id=${random(customers) + 1}`,
    '/nested': () => `/nested?id=${random(customers) + 1}`,
    '/page': () => `/page?city=City${random(CITIES)}`,
    '/optional': () => `/optional?city=City${random(CITIES)}`,
  };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** The median of the ratios within each round, so that a slow spell of the machine hits both sides. */
export const medianRatio = (top: readonly number[], bottom: readonly number[]): number =>
  median(top.map((value, round) => value / (bottom[round] ?? Number.NaN)));

export async function rateOf({ server, nextUrl, nextHeaders }: Contender, seconds: number): Promise<number> {
  const { rate, failures } = await runLoad({ port: server.port, nextUrl, nextHeaders, seconds });
  if (failures > 0) throw new Error(`${failures} requests for ${nextUrl()} failed`);
  return rate;
}

/** Each contender's rate in each round, after one round of warming up. The order turns round each time. */
export async function alternate<Name extends string>(
  contenders: Readonly<Record<Name, Contender>>,
  { rounds, seconds }: Settings,
): Promise<Record<Name, number[]>> {
  const entries = Object.entries<Contender>(contenders).map(([name, contender]) => ({
    name,
    contender,
    rates: [] as number[],
  }));
  for (let round = 0; round <= rounds; round++) {
    for (const { contender, rates } of round % 2 ? entries : entries.toReversed())
      rates.push(await rateOf(contender, seconds));
  }
  return Object.fromEntries(entries.map(({ name, rates }) => [name, rates.slice(1)])) as Record<Name, number[]>;
}

export const whole = (value: number): string => Math.round(value).toLocaleString('en');
export const times = (value: number): string => `${value >= 100 ? whole(value) : value.toFixed(2)}×`;
export const inSeconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;

export function printTable(title: string, [header = [], ...rows]: readonly (readonly string[])[]): void {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

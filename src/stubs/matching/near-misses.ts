import { endpointOf } from '../mapping.js';
import type { MockRequest } from '../mock-request.js';
import type { ScenarioStates, Stub } from '../stub.js';
import type { Condition, RequestPattern } from './request-pattern.js';

export interface NearMiss<Item> {
  readonly item: Item;
  /** From 0, a match, to 1. */
  readonly distance: number;
}

/** One thing that a stub wanted and a request lacked. `actual` is null when it was absent. */
export interface Difference {
  readonly part: string;
  readonly expected: string;
  readonly actual: string | null;
}

const REPORTED = 3;
/** Bodies are costly to compare, so only this many, the closest by method and URL, are compared in full. */
const SHORTLIST = 40;
/** The same for every stub, so that one with many conditions does not look closer for them. */
const FULL_WEIGHT = 40;
const SHOWN_CHARACTERS = 1000;
/** Of a longer value, only the first place that differs is shown. */
const READ_AT_A_GLANCE = 120;

function cost(conditions: readonly Condition[], request: MockRequest): number {
  return conditions.reduce((sum, one) => sum + one.weight * one.distance(request), 0);
}

/** The items whose pattern and request are closest, best first. */
export function closest<Item>(
  items: readonly Item[],
  pair: (item: Item) => readonly [RequestPattern, MockRequest],
  extraCost: (item: Item) => number = (): number => 0,
): NearMiss<Item>[] {
  const rank = (among: readonly Item[], key: 'address' | 'conditions', count: number): NearMiss<Item>[] =>
    among
      .map((item) => {
        const [pattern, request] = pair(item);
        return { item, distance: Math.min(1, (cost(pattern[key], request) + extraCost(item)) / FULL_WEIGHT) };
      })
      .sort((one, other) => one.distance - other.distance)
      .slice(0, count);
  const shortlist = rank(items, 'address', SHORTLIST).map(({ item }) => item);
  return rank(shortlist, 'conditions', REPORTED);
}

export function closestStubs(
  stubs: readonly Stub[],
  scenarios: ScenarioStates,
  request: MockRequest,
): NearMiss<Stub>[] {
  return closest(
    stubs,
    (stub) => [stub.pattern, request],
    (stub) => (scenarios.allows(stub.mapping) ? 0 : 1),
  );
}

function shorten(text: string): string {
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}

export function patternDifferences(pattern: RequestPattern, request: MockRequest): Difference[] {
  return pattern.conditions
    .filter((one) => one.distance(request) > 0)
    .map((one) => {
      const whole = { expected: one.expected, actual: one.actual(request) };
      const isLong = Math.max(whole.expected.length, whole.actual?.length ?? 0) > READ_AT_A_GLANCE;
      const inside = isLong ? one.locate?.(request) : undefined;
      const { expected, actual } = inside ?? whole;
      return {
        part: inside ? `${one.label} at ${shorten(inside.place)}` : one.label,
        expected: shorten(expected),
        actual: actual === undefined ? null : shorten(actual),
      };
    });
}

export function stubDifferences(
  { pattern, mapping }: Stub,
  scenarios: ScenarioStates,
  request: MockRequest,
): Difference[] {
  const differences = patternDifferences(pattern, request);
  if (scenarios.allows(mapping)) return differences;
  const { scenarioName = '', requiredScenarioState = '' } = mapping;
  const actual = scenarios.stateOf(scenarioName) ?? null;
  return [...differences, { part: `state of scenario ${scenarioName}`, expected: requiredScenarioState, actual }];
}

function whyPassedOn({ mapping }: Stub): string {
  return mapping.response?.transformerParameters?.api === undefined
    ? 'its query found no rows and it has noLines.fallThrough'
    : 'the path names no table or relation that it serves. GET /__admin/csv/tables lists the tables';
}

/** The text of the 404 for a request that no stub took. */
export function mismatchReport(stubs: readonly Stub[], scenarios: ScenarioStates, request: MockRequest): string[] {
  const heading = `Request was not matched: ${request.received.method} ${shorten(request.received.url)}`;
  const stub = closestStubs(stubs, scenarios, request)[0]?.item;
  if (!stub)
    return [
      heading,
      '',
      'There are no stub mappings. Put one in the mappings folder, or post it to /__admin/mappings.',
    ];
  const { name, request: wanted } = stub.mapping;
  const endpoint = endpointOf(wanted);
  const title = stub.origin.endsWith(endpoint) ? stub.origin : `${stub.origin}: ${endpoint}`;
  const lines = stubDifferences(stub, scenarios, request).flatMap(({ part, expected, actual }) => [
    `  ${part} does not match`,
    `    stub:    ${expected}`,
    `    request: ${actual ?? '(absent)'}`,
  ]);
  if (lines.length === 0) lines.push(`  It matches, but ${whyPassedOn(stub)}.`);
  return [heading, '', `Closest stub: ${title}${name ? ` (${name})` : ''}`, ...lines];
}

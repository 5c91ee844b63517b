import type { Problem } from '../../base/errors/problem.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { endpointOf, usesCsv } from '../mapping.js';
import { rank, type Stub } from '../stub.js';

/** The same text for patterns that differ only in the order of their keys, or in an empty part. */
function canonical(value: unknown, depth = 0): string {
  if (Array.isArray(value)) return `[${value.map((item) => canonical(item, depth + 1)).join(',')}]`;
  if (!isJsonObject(value)) return stringifyJson(value);
  const members = Object.entries(value).map(([key, item]) => [JSON.stringify(key), canonical(item, depth + 1)]);
  const telling = depth > 0 ? members : members.filter(([, text]) => text !== '{}' && text !== '[]');
  return `{${telling.map((member) => member.join(':')).sort()}}`;
}

function claimOf(stub: Stub): string {
  const { request, scenarioName, requiredScenarioState } = stub.mapping;
  const state =
    scenarioName === undefined || requiredScenarioState === undefined ? [] : [scenarioName, requiredScenarioState];
  return `${rank(stub, 0).priority} ${JSON.stringify(state)} ${canonical({ method: 'ANY', ...request })}`;
}

export function fallsThrough({ mapping: { response } }: Stub, defaults: JsonObject): boolean {
  const { noLines } = { ...defaults, ...response.transformerParameters };
  return usesCsv(response) && isJsonObject(noLines) && noLines.fallThrough === true;
}

function placeOf({ origin, mapping }: Stub): string {
  const file = origin.replace(`: ${endpointOf(mapping.request)}`, '');
  return mapping.name ? `${file} ("${mapping.name}")` : file;
}

/** A warning for each stub that never answers, because a later one takes the very same requests. */
export function twinWarnings(stubs: readonly Stub[], defaults: JsonObject): Problem[] {
  const winners = new Map<string, Stub>();
  const problems: Problem[] = [];
  for (const stub of stubs.toReversed()) {
    const claim = claimOf(stub);
    const winner = winners.get(claim);
    if (!winner) {
      if (!fallsThrough(stub, defaults)) winners.set(claim, stub);
      continue;
    }
    const other = winner.origin === stub.origin ? `a later stub of ${placeOf(winner)}` : placeOf(winner);
    const cause = `${other} has the same request, priority and scenario state, and answers in its place`;
    const message = `${stub.origin}: this stub never answers: ${cause}. Remove one, or give them different priorities.`;
    problems.push({ severity: 'warning', message, stubId: stub.id });
  }
  return problems.reverse();
}

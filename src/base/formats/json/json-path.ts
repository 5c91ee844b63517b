import { isJsonObject, type JsonObject, type JsonValue, ownValue, setOwn } from './json.js';
import type { OperandValue } from './json-path-operators.js';
import { type Condition, type Operand, type Path, parseJsonPath, type Step } from './json-path-syntax.js';

/** A match and what holds it. The root and a function's result have no holder. */
export interface JsonMatch {
  readonly value: JsonValue;
  readonly holder?: JsonObject | JsonValue[];
  readonly key?: string | number;
}

export interface JsonPath {
  /** True when the path names one place, so that there is one match at most. */
  readonly definite: boolean;
  /** Every match, in document order. */
  find(root: JsonValue): JsonValue[];
  locate(root: JsonValue): JsonMatch[];
  /** Jayway's result: a definite path's value, else the list of matches. Undefined if its definite start is missing. */
  read(root: JsonValue): JsonValue | undefined;
}

interface Search {
  readonly root: JsonValue;
  readonly missingIsNull: boolean;
}

/**
 * JSONPath in the dialect of Jayway's library, which WireMock uses. Bad syntax is a `MockError`.
 * With `missingIsNull`, as in WireMock's templates, an object that lacks the path's last name gives a null.
 */
export function compileJsonPath(text: string, { missingIsNull = false } = {}): JsonPath {
  const path = withScanAsInput(parseJsonPath(text));
  const locate = (root: JsonValue): JsonMatch[] => follow(path.steps, root, { root, missingIsNull }) ?? [];
  return {
    definite: isDefinite(path.steps),
    locate,
    find: (root): JsonValue[] => locate(root).map((match) => match.value),
    read: (root): JsonValue | undefined => read(path, root, { root, missingIsNull }),
  };
}

/** A function after a leading scan takes all of the matches at once: `$..price.sum()` is `$.sum($..price)`. */
function withScanAsInput(path: Path): Path {
  const call = path.steps.at(-1);
  if (path.steps[0]?.kind !== 'scan' || call?.kind !== 'call') return path;
  const steps = path.steps.slice(0, -1);
  const counts = call.name === 'length' || call.name === 'size';
  if (counts) steps.push({ kind: 'wildcard' });
  const run: typeof call.run = (_, [found, ...inputs]) => {
    const matches = Array.isArray(found) ? found : [];
    return call.run(counts ? matches : matches.flat(), inputs);
  };
  return { ...path, steps: [{ ...call, run, inputs: [{ ...path, steps }, ...call.inputs] }] };
}

function isSingle(step: Step, last: boolean): boolean {
  if (step.kind === 'names') return step.names.length === 1 || last;
  return step.kind === 'indexes' ? step.indexes.length === 1 : step.kind === 'call';
}

function isDefinite(steps: readonly Step[]): boolean {
  return steps.every((step, index) => isSingle(step, index === steps.length - 1));
}

function read(path: Path, current: JsonValue, search: Search): JsonValue | undefined {
  const matches = follow(path.steps, path.fromRoot ? search.root : current, search);
  return isDefinite(path.steps) ? matches?.[0]?.value : matches?.map((match) => match.value);
}

function follow(steps: readonly Step[], start: JsonValue, search: Search): JsonMatch[] | undefined {
  let matches: JsonMatch[] = [{ value: start }];
  let definite = true;
  for (const [index, step] of steps.entries()) {
    const last = index === steps.length - 1;
    if (steps[index - 1]?.kind === 'scan')
      matches = matches.flatMap((match) => selectInScan(step, match, search, last));
    else matches = matches.flatMap((match) => select(step, match, search, last));
    definite &&= isSingle(step, last);
    if (definite && matches.length === 0) return undefined;
  }
  return matches;
}

/** A scan reaches a list's items by itself, so a filter must not find them a second time through the list. */
function selectInScan(step: Step, match: JsonMatch, search: Search, last: boolean): JsonMatch[] {
  const { value } = match;
  if (step.kind === 'filter' && !holds(step.condition, value, search)) return [];
  const lacks = (name: string): boolean => !isJsonObject(value) || !Object.hasOwn(value, name);
  if (step.kind === 'names' && !search.missingIsNull && step.names.some(lacks)) return [];
  return select(step, match, search, last);
}

function select(step: Step, match: JsonMatch, search: Search, last: boolean): JsonMatch[] {
  const { value } = match;
  switch (step.kind) {
    case 'names':
      return isJsonObject(value) ? members(value, step.names, last, search) : [];
    case 'indexes':
      if (!Array.isArray(value)) return [];
      return step.indexes.flatMap((index) => {
        const key = index < 0 ? value.length + index : index;
        const item = value[key];
        return item === undefined ? [] : { value: item, holder: value, key };
      });
    case 'slice':
      return Array.isArray(value) ? children(value).slice(step.from, step.to) : [];
    case 'wildcard':
      return children(value);
    case 'scan':
      return containers(match, []);
    case 'filter': {
      const candidates = isJsonObject(value) ? [match] : children(value);
      return candidates.filter((candidate) => holds(step.condition, candidate.value, search));
    }
    case 'call': {
      const inputs = step.inputs.map((input) => evaluate(input, value, search));
      const result = step.run(
        value,
        inputs.filter((input): input is JsonValue => input !== undefined && !(input instanceof RegExp)),
      );
      return result === undefined ? [] : [{ value: result }];
    }
  }
}

/** Several names at the end of a path give one object that holds them all. */
function members(object: JsonObject, names: readonly string[], last: boolean, search: Search): JsonMatch[] {
  const found = names.flatMap((key) => {
    const value = last && search.missingIsNull ? (ownValue(object, key) ?? null) : ownValue(object, key);
    return value === undefined ? [] : { value, holder: object, key };
  });
  if (names.length === 1 || !last) return found;
  const merged: JsonObject = {};
  for (const { key, value } of found) setOwn(merged, key, value);
  return [{ value: merged }];
}

function children(holder: JsonValue): JsonMatch[] {
  if (Array.isArray(holder)) return holder.map((value, key) => ({ value, holder, key }));
  return isJsonObject(holder) ? Object.entries(holder).map(([key, value]) => ({ value, holder, key })) : [];
}

function containers(match: JsonMatch, found: JsonMatch[]): JsonMatch[] {
  if (Array.isArray(match.value) || isJsonObject(match.value)) found.push(match);
  for (const child of children(match.value)) containers(child, found);
  return found;
}

function evaluate(operand: Operand, current: JsonValue, search: Search): OperandValue {
  return operand.kind === 'constant' ? operand.value : read(operand, current, search);
}

function holds(condition: Condition, current: JsonValue, search: Search): boolean {
  switch (condition.kind) {
    case 'and':
      return holds(condition.left, current, search) && holds(condition.right, current, search);
    case 'or':
      return holds(condition.left, current, search) || holds(condition.right, current, search);
    case 'not':
      return !holds(condition.condition, current, search);
    case 'exists':
      return read(condition.path, current, { ...search, missingIsNull: false }) !== undefined;
    case 'compare':
      return condition.test(evaluate(condition.left, current, search), evaluate(condition.right, current, search));
  }
}

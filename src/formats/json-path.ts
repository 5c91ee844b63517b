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

/** JSONPath in the dialect of Jayway's library, which WireMock uses. Bad syntax is a `MockError`. */
export function compileJsonPath(text: string): JsonPath {
  const path = withScanAsInput(parseJsonPath(text));
  const locate = (root: JsonValue): JsonMatch[] => follow(path.steps, root, root) ?? [];
  return {
    definite: isDefinite(path.steps),
    locate,
    find: (root): JsonValue[] => locate(root).map((match) => match.value),
    read: (root): JsonValue | undefined => read(path, root, root),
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

function read(path: Path, current: JsonValue, root: JsonValue): JsonValue | undefined {
  const matches = follow(path.steps, path.fromRoot ? root : current, root);
  return isDefinite(path.steps) ? matches?.[0]?.value : matches?.map((match) => match.value);
}

function follow(steps: readonly Step[], start: JsonValue, root: JsonValue): JsonMatch[] | undefined {
  let matches: JsonMatch[] = [{ value: start }];
  let definite = true;
  for (const [index, step] of steps.entries()) {
    const last = index === steps.length - 1;
    if (steps[index - 1]?.kind === 'scan') matches = matches.flatMap((match) => selectInScan(step, match, root, last));
    else matches = matches.flatMap((match) => select(step, match, root, last));
    definite &&= isSingle(step, last);
    if (definite && matches.length === 0) return undefined;
  }
  return matches;
}

/** A scan reaches a list's items by itself, so a filter must not find them a second time through the list. */
function selectInScan(step: Step, match: JsonMatch, root: JsonValue, last: boolean): JsonMatch[] {
  const { value } = match;
  if (step.kind === 'filter' && !holds(step.condition, value, root)) return [];
  if (step.kind === 'names' && !step.names.every((name) => isJsonObject(value) && Object.hasOwn(value, name)))
    return [];
  return select(step, match, root, last);
}

function select(step: Step, match: JsonMatch, root: JsonValue, last: boolean): JsonMatch[] {
  const { value } = match;
  switch (step.kind) {
    case 'names':
      return isJsonObject(value) ? members(value, step.names, last) : [];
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
      return candidates.filter((candidate) => holds(step.condition, candidate.value, root));
    }
    case 'call': {
      const inputs = step.inputs.map((input) => evaluate(input, value, root));
      const result = step.run(
        value,
        inputs.filter((input): input is JsonValue => input !== undefined && !(input instanceof RegExp)),
      );
      return result === undefined ? [] : [{ value: result }];
    }
  }
}

/** Several names at the end of a path give one object that holds them all. */
function members(object: JsonObject, names: readonly string[], last: boolean): JsonMatch[] {
  const found = names.flatMap((key) => {
    const value = ownValue(object, key);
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

function evaluate(operand: Operand, current: JsonValue, root: JsonValue): OperandValue {
  return operand.kind === 'constant' ? operand.value : read(operand, current, root);
}

function holds(condition: Condition, current: JsonValue, root: JsonValue): boolean {
  switch (condition.kind) {
    case 'and':
      return holds(condition.left, current, root) && holds(condition.right, current, root);
    case 'or':
      return holds(condition.left, current, root) || holds(condition.right, current, root);
    case 'not':
      return !holds(condition.condition, current, root);
    case 'exists':
      return read(condition.path, current, root) !== undefined;
    case 'compare':
      return condition.test(evaluate(condition.left, current, root), evaluate(condition.right, current, root));
  }
}

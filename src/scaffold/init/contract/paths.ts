import type { Operation } from '../../../protocols/openapi/operation.js';
import { VARIABLE } from '../../../protocols/openapi/router.js';
import { stemOf } from './views.js';

/** An operation's path, as far as it tells what the operation is about. */
export interface Place {
  readonly operation: Operation;
  /** The last fixed segment. */
  readonly noun: string;
  /** The fixed segments before it. */
  readonly context: readonly string[];
  /** Equal for paths that differ only in their variables' names, or in a singular and a plural. */
  readonly shape: string;
  /** The shape without the last segment. */
  readonly outerShape: string;
  /** Each with the fixed segment before it, and the shape of the path that ends with it. */
  readonly variables: readonly { readonly name: string; readonly noun: string; readonly shape: string }[];
  readonly endsInVariable: boolean;
}

const WHOLE_VARIABLE = /^\{([^{}]+)\}$/;

/** Undefined for a path that no resource has, such as `/dogs/{id}:wash`. */
export function placeOf(operation: Operation): Place | undefined {
  const segments = operation.path
    .replace(/(?:\.json|\/)$/, '')
    .split('/')
    .slice(1);
  const names = segments.map((segment) => WHOLE_VARIABLE.exec(segment)?.[1]);
  const fixed = segments.filter((_, at) => names[at] === undefined);
  const noun = fixed.at(-1);
  if (!noun || stemOf(noun) === '' || fixed.some((segment) => /[{}#?*:]/.test(segment))) return undefined;
  if (names.some((name, at) => name !== undefined && (!/^[\w.-]+$/.test(name) || names.indexOf(name) < at)))
    return undefined;
  const shapeTo = (end: number): string =>
    segments
      .slice(0, end)
      .map((segment, at) => (names[at] === undefined ? `/${stemOf(segment)}` : '/{}'))
      .join('');
  const nounBefore = (end: number): string => segments.findLast((_, at) => at < end && names[at] === undefined) ?? '';
  return {
    operation,
    noun,
    context: fixed.slice(0, -1),
    shape: shapeTo(segments.length),
    outerShape: shapeTo(segments.length - 1),
    variables: names.flatMap((name, at) => (name ? { name, noun: nounBefore(at), shape: shapeTo(at + 1) } : [])),
    endsInVariable: names.at(-1) !== undefined,
  };
}

const literal = (text: string): string => text.replace(/[^\w-]/g, '\\$&');

/** A stub beats the contract, so `/dogs/{id}` must leave `/dogs/best` alone. Gives a pattern for each such variable. */
export function reservedValues({ method, path }: Operation, all: readonly Operation[]): Map<string, string> {
  const own = path.split('/');
  const reserved = new Map<string, Set<string>>();
  for (const other of all) {
    const segments = other.method === method ? other.path.split('/') : [];
    if (segments.length !== own.length) continue;
    const differing = own.flatMap((segment, at) =>
      segment.replace(VARIABLE, '{}') === segments[at]?.replace(VARIABLE, '{}') ? [] : [at],
    );
    // Matchers cannot rule out a pair of values, so `/{owner}/{repo}` gives up the last of `/issues/search`.
    const at = differing.at(-1) ?? 0;
    const [, name, ending = ''] = /^\{([^{}]+)\}(\.json)?$/.exec(own[at] ?? '') ?? [];
    const segment = segments[at] ?? '';
    const isCovered = differing.length > 0 && differing.every((one) => own[one]?.includes('{'));
    if (!isCovered || name === undefined || !segment.endsWith(ending)) continue;
    const pieces = segment.slice(0, segment.length - ending.length).split(/\{[^{}]*\}/);
    if (pieces.join('') !== '')
      reserved.set(name, (reserved.get(name) ?? new Set()).add(pieces.map(literal).join('.+')));
  }
  return new Map([...reserved].map(([name, patterns]) => [name, [...patterns].join('|')]));
}

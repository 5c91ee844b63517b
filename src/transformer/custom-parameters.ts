import { compileJavaRegex, parseJavaReplacement } from '../formats/regex/java-regex.js';
import { errorAt, MockError } from '../problems/mock-error.js';
import { NULL_DATUM, textDatum } from '../sql/datum.js';
import { MOST_VALUES, tooManyValues } from '../sql/fill.js';
import { isNothing } from './body-paths.js';
import type { CustomParameterKeys } from './keys.js';
import {
  escapeFragments,
  type Fragment,
  fragmentsOf,
  type Item,
  isRun,
  itemOf,
  type Parameter,
  slicerOf,
  textOfItem,
} from './parameter.js';
import type { Query } from './query.js';
import type { Run } from './run.js';
import { compileLookup, type Lookup, type Scope } from './scope.js';

export interface CustomParameter {
  readonly name: string;
  readonly place: string;
  /** What it reads: `sourceParam`, or the query of `fromQuery`. */
  readonly source: string | Query;
  readonly compute: Lookup;
}

type Transform = (source: Parameter | undefined) => Parameter | undefined;

const TRANSFORMS: Readonly<
  Record<Exclude<CustomParameterKeys['action'], 'fromQuery'>, (keys: CustomParameterKeys) => Transform>
> = {
  split({ regexp = '' }): Transform {
    const pattern = compileJavaRegex(regexp, { global: true });
    return (source) => source?.[0] && split(source[0], pattern);
  },
  replace({ regexp = '', replacement }): Transform {
    const pattern = compileJavaRegex(regexp, { global: true, indices: true });
    const replace = compileReplacement(pattern, replacement ?? '');
    return (source) => source?.[0] && [replace(source[0])];
  },
  concatenate({ prefix, separator, suffix }): Transform {
    return (source = []) => {
      const items = source.flatMap((item, at) => [
        at > 0 ? (separator ?? '') : '',
        ...fragmentsOf(withNullSpelt(item)),
      ]);
      return [itemOf([prefix ?? '', ...items, suffix ?? ''])];
    };
  },
  escapeSql: () => (source) => source?.map((item) => (isRun(item) ? escapeFragments(item) : item)),
};

/** The original writes `null`, which is that word inside quotes and NULL outside. */
function withNullSpelt(item: Item): Item {
  return !isRun(item) && item.type === 'null' ? ['null'] : item;
}

/** Counts first, so that a huge body is refused before it is cut into millions of pieces. */
function matchesOf(text: string, pattern: RegExp): Iterable<RegExpExecArray> {
  if (text.length > MOST_VALUES && text.split(pattern, MOST_VALUES + 1).length > MOST_VALUES) throw tooManyValues();
  return text.matchAll(pattern);
}

/** As Java's `String.split`. */
function split(item: Item, pattern: RegExp): Parameter {
  const text = textOfItem(item);
  const slice = slicerOf(item);
  const parts: Fragment[][] = [];
  let from = 0;
  for (const { 0: match, index } of matchesOf(text, pattern)) {
    if (index + match.length === 0) continue;
    parts.push(slice(from, index));
    from = index + match.length;
  }
  if (parts.length === 0) return [item];
  parts.push(slice(from, text.length));
  while (parts.at(-1)?.length === 0) parts.pop();
  return parts.map((part) => (part.length > 0 ? itemOf(part) : textDatum('')));
}

function compileReplacement(pattern: RegExp, replacement: string): (item: Item) => Item {
  const parts = parseJavaReplacement(replacement);
  return (item) => {
    const text = textOfItem(item);
    const slice = slicerOf(item);
    const fragments: Fragment[][] = [];
    let from = 0;
    for (const match of matchesOf(text, pattern)) {
      fragments.push(slice(from, match.index));
      for (const part of parts) {
        if (typeof part === 'string') fragments.push([part]);
        else fragments.push(slice(...groupSpan(match, part.group)));
      }
      from = match.index + match[0].length;
    }
    return itemOf([...fragments.flat(), ...slice(from, text.length)]);
  };
}

function groupSpan({ indices, length, groups }: RegExpExecArray, group: number | string): [number, number] {
  if (typeof group === 'number' ? group >= length : !(group in (groups ?? {}))) {
    throw new MockError(`the replacement names group ${group}, which the regexp does not have.`);
  }
  return (typeof group === 'number' ? indices?.[group] : indices?.groups?.[group]) ?? [0, 0];
}

function fromQuery(query: Query): Lookup {
  return (scope, run) => {
    const { rows, statement } = run.execute(query, scope, false);
    if (rows.length > 1 && statement.columns.length > 1) {
      const size = `${rows.length} rows of ${statement.columns.length} columns`;
      throw run.at(query.place, new MockError(`the query gave ${size}, but it must give one row or one column.`));
    }
    if (rows.length === 0) return undefined;
    return rows.flatMap((row) =>
      row.map((cell, at) => (cell === null ? NULL_DATUM : (statement.columns[at]?.datum(cell) ?? NULL_DATUM))),
    );
  };
}

export function compileCustomParameter(
  name: string,
  keys: CustomParameterKeys,
  place: string,
  compileQuery: (sql: string | readonly string[], place: string) => Query,
): CustomParameter {
  if (keys.action === 'fromQuery') {
    const query = compileQuery(keys.query ?? '', `${place}.query`);
    return { name, place, source: query, compute: fromQuery(query) };
  }
  try {
    const { sourceParam = '' } = keys;
    const path = /^@[{[](.*)[}\]]$/s.exec(sourceParam.trim())?.[1]?.trim();
    const lookup = compileLookup(path ? { kind: 'body', reference: path } : { kind: 'name', reference: sourceParam });
    const transform = TRANSFORMS[keys.action](keys);
    const compute: Lookup = (scope, run) => {
      const source = lookup(scope, run);
      if (source && source.length > MOST_VALUES) throw tooManyValues();
      return transform(isNothing(source?.[0]) ? undefined : source);
    };
    return { name, place, source: sourceParam, compute };
  } catch (error) {
    throw errorAt(place, error);
  }
}

/** The scope with the parameters added. Each sees those before it; an undefined one hides nothing. */
export function withCustomParameters(parameters: readonly CustomParameter[], outer: Scope, run: Run): Scope {
  const custom = new Map<string, Parameter>();
  const scope = { outer, custom };
  for (const { name, place, compute } of parameters) {
    try {
      const value = compute(scope, run);
      if (value) custom.set(name, value);
    } catch (error) {
      throw run.at(place, error);
    }
  }
  return scope;
}

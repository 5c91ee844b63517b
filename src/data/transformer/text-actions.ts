import { MockError } from '../../base/errors/mock-error.js';
import { compileJavaRegex, parseJavaReplacement } from '../../base/formats/regex/java-regex.js';
import { textDatum } from '../sql/datum.js';
import { MOST_VALUES, tooManyValues } from '../sql/fill.js';
import type { TextActionKeys } from './keys.js';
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

type Transform = (source: Parameter | undefined) => Parameter | undefined;

/** The actions that make one parameter from the text of another. */
export const TRANSFORMS: Readonly<
  Record<Exclude<TextActionKeys['action'], 'fromQuery'>, (keys: TextActionKeys) => Transform>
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

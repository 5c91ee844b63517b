import { MockError } from '../../../base/errors/mock-error.js';
import { contentOf, isFields, isMissing, itemsOf, Rendered, textOf, type Value } from '../values.js';
import { repeat } from './blocks.js';
import { type Call, type HelperTable, SoftError, shown, softly, textOption, wholeNumber } from './call.js';

const MAX_RANGE = 1_000_000;

function list(value: Value): Value[] {
  const items = itemsOf(value);
  if (!items) throw new SoftError(`expected a list, but found ${shown(value)}.`);
  return items;
}

/** The option `position`: `start`, `end` or an index up to `last`. */
function position(call: Call, last: number): number {
  const written = textOption(call, 'position') ?? 'end';
  const index = written === 'start' ? 0 : written === 'end' ? last : softly(() => wholeNumber(written, 'position'));
  if (index < 0 || index > last) throw new SoftError(`position ${written} is outside the list.`);
  return index;
}

function joined(call: Call, items: readonly string[], separator: Value): string {
  call.scope.rendering.spend(items.length * textOf(separator).length);
  return (textOption(call, 'prefix') ?? '') + items.join(textOf(separator)) + (textOption(call, 'suffix') ?? '');
}

export const LIST_HELPERS: HelperTable = {
  array: ({ values }) => [...values],
  arrayAdd: (call) => {
    const items = list(call.values[0]);
    if (call.values.length < 2) throw new SoftError('the item to add is missing.');
    return items.toSpliced(position(call, items.length), 0, call.values[1]);
  },
  arrayRemove: (call) => {
    const items = list(call.values[0]);
    return items.toSpliced(position(call, items.length - 1), 1);
  },
  arrayJoin: (call) => {
    const [separator, ...rest] = call.values;
    if (typeof contentOf(separator) !== 'string') throw new SoftError('the first value must be the separator.');
    const items = itemsOf(rest[0]) ?? rest.filter((item) => !isMissing(item));
    return call.block
      ? new Rendered(joined(call, repeat(call, items), separator))
      : joined(call, items.map(textOf), separator);
  },
  join: (call) => {
    const [first] = call.values;
    if (isMissing(first)) return undefined;
    return joined(call, (itemsOf(first) ?? call.values.slice(0, -1)).map(textOf), call.values.at(-1));
  },
  range: ({ values }) => {
    const [first, last] = softly(
      () => [wholeNumber(values[0], 'the start'), wholeNumber(values[1], 'the end')] as const,
    );
    if (last - first >= MAX_RANGE) throw new MockError(`${first} to ${last} is more than ${MAX_RANGE} numbers.`);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  },
  size: ({ values: [value] }) => {
    if (isMissing(value)) return undefined;
    const content = contentOf(value);
    return isFields(content) ? Object.keys(content).length : (itemsOf(content) ?? textOf(content)).length;
  },
};

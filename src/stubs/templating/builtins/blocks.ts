import {
  contentOf,
  isFields,
  isMissing,
  isTruthy,
  itemsOf,
  memberOf,
  Rendered,
  textOf,
  type Value,
} from '../values.js';
import { assignOrGive, branch, type Call, enter, type Helper, type HelperTable, wholeOption } from './call.js';

type Position = (index: number, count: number, base: number) => Value;

const POSITIONS: ReadonlyMap<string, Position> = new Map(
  Object.entries<Position>({
    '@first': (index) => (index === 0 ? 'first' : ''),
    '@last': (index, count) => (index === count - 1 ? 'last' : ''),
    '@odd': (index, _count, base) => ((index + base) % 2 === 1 ? 'odd' : ''),
    '@even': (index, _count, base) => ((index + base) % 2 === 0 ? 'even' : ''),
  }),
);

/** The block's output for each item of a list, or each field of an object. */
export function repeat(call: Call, collection: Value): string[] {
  const content = contentOf(collection);
  const keys = isFields(content) ? Object.keys(content) : undefined;
  const items = isFields(content) ? Object.values(content) : (itemsOf(content) ?? []);
  const base = wholeOption(call, 'base') ?? 0;
  return items.map((item, index) => {
    const key = keys?.[index] ?? index + base;
    return enter(call, item, [item, key], (name) => {
      if (name === '@key') return key;
      if (name === '@index' || name === '@index_1') return index + base + Number(name === '@index_1');
      return POSITIONS.get(name)?.(index, items.length, base);
    });
  });
}

const each: Helper = (call) => {
  const outputs = repeat(call, call.values[0]);
  return outputs.length > 0 ? new Rendered(outputs.join('')) : branch(call, false);
};

const within: Helper = (call) =>
  isTruthy(call.values[0]) ? new Rendered(enter(call, call.values[0])) : branch(call, false);

/** `{{#name}}…{{/name}}`, where the name is a value and no helper. */
export const section: Helper = (call) => {
  const [value] = call.values;
  if (typeof value === 'boolean') return branch(call, value);
  return itemsOf(value) ? each(call) : within(call);
};

export const BLOCK_HELPERS: HelperTable = {
  if: (call) => branch(call, isTruthy(call.values[0])),
  unless: (call) => branch(call, !isTruthy(call.values[0])),
  each,
  with: within,
  lookup: ({ values: [holder, key] }) =>
    isMissing(key) ? holder : (memberOf(holder, textOf(key)) ?? textOf(key).split('.').reduce(memberOf, holder)),
  assign: (call) => assignOrGive(call, textOf(call.values[0]), new Rendered(branch(call, true).output.trim())),
  val: (call) => {
    const { values, options } = call;
    return assignOrGive(call, options.get('assign'), values[0] ?? options.get('or') ?? options.get('default'));
  },
  partial: ({ values, block, scope }) => {
    if (block) scope.rendering.partials.set(textOf(values[0]), block.body);
    return undefined;
  },
  block: (call) => {
    const partial = call.scope.rendering.partials.get(textOf(call.values[0]));
    return partial ? new Rendered(partial(call.scope)) : branch(call, true);
  },
  log: () => undefined,
};

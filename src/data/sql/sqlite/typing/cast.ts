import { quoteText } from '../../../model/table.js';
import type { Node } from '../syntax/tree.js';
import { meet } from './constants.js';
import { asMember } from './json.js';
import { usedInOrder } from './misuse.js';
import { type Typed, through, typed } from './typed.js';
import { DECIMAL, INTEGER, isMoment, JSON_TYPE, TEXT, TIME, type Type, UNKNOWN } from './types.js';
import type { Typing } from './typing.js';

type Cast = (value: Typed, typing: Typing) => Pick<Typed, 'type' | 'sql' | 'carried'>;

const toMoment =
  (kind: 'date' | 'timestamp'): Cast =>
  (value): ReturnType<Cast> => {
    const { spelling } = value.type;
    const settings = `${quoteText(spelling ?? '')}, ${Number(kind === 'timestamp')}`;
    const carried = [...(value.constants ?? []), ...(value.carried ?? [])];
    // Once it meets a column, a value is read as that column's file spells it.
    const constants = value.constants?.length ? { constants: value.constants } : {};
    meet(value, TEXT);
    return {
      type: { kind, spelling },
      carried,
      ...constants,
      sql: () => `csvmock_to_moment(${value.sql()}, ${settings})`,
    };
  };

const toTime: Cast = (value) => ({ type: TIME, sql: () => `time(csvmock_instant(${value.sql()}))` });

const toBoolean: Cast = (value) => ({
  type: { kind: 'boolean' },
  sql: () => (value.type.kind === 'boolean' ? `(${value.sql()})` : `csvmock_to_boolean(${value.sql()})`),
});

const toJson: Cast = (value, typing) => {
  meet(value, JSON_TYPE);
  if (value.constant) value.constant.mustBe = 'json';
  if (value.type.kind === 'boolean') return asMember({ ...value, type: { kind: 'boolean' } }, typing);
  if (isMoment(value.type)) return { type: JSON_TYPE, sql: () => `nullif(json_quote(${value.sql()}), 'null')` };
  return { type: JSON_TYPE, sql: () => `json(csvmock_if_json(${value.sql()}))` };
};

/** The types that SQLite lacks. It would take each for a number. */
const CASTS: ReadonlyMap<string, Cast> = new Map([
  ['BOOLEAN', toBoolean],
  ['BOOL', toBoolean],
  ['JSON', toJson],
  ['DATE', toMoment('date')],
  ['TIME', toTime],
  ['TIMESTAMP', toMoment('timestamp')],
  ['TIMESTAMPTZ', toMoment('timestamp')],
  ['TIMESTAMP WITH TIME ZONE', toMoment('timestamp')],
  ['DATETIME', toMoment('timestamp')],
]);

/** By SQLite's rules of affinity. */
function nativeType(name: string): Type {
  if (name.includes('INT')) return INTEGER;
  if (/CHAR|CLOB|TEXT/.test(name)) return TEXT;
  return name.includes('BLOB') ? UNKNOWN : DECIMAL;
}

export function typeCast(node: Node<'cast'>, operand: Typed, typing: Typing): Typed {
  const own = CASTS.get(node.typeName);
  if (own) return { ...own(operand, typing), from: node.from, to: node.to };
  const type = nativeType(node.typeName);
  if (type === INTEGER || type === DECIMAL) usedInOrder(operand, typing);
  const cast = typed(node, type, typing.splice(node, [operand]));
  // SQLite ignores the scale of `DECIMAL(10, 2)`.
  const size = /^(?:DECIMAL|NUMERIC)$/.test(node.typeName)
    ? /\(\s*\d+\s*(?:,\s*(\d+)\s*)?\)\s*\)$/.exec(typing.written(node))
    : null;
  return size ? through('csvmock_round', cast, type, size[1] ?? '0') : cast;
}

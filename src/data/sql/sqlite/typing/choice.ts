import { readMoment } from '../../../../base/formats/dates/spellings.js';
import { isJson } from '../../blame-value.js';
import type { Value } from './typed.js';
import { isMoment, merge, NULL, type Type } from './types.js';

/** A value that is one of several, as of `coalesce`, `CASE` or a column of a `UNION`. */
export function oneOf(values: readonly Value[]): Value {
  const lead = values.filter((value) => !isConstant(value)).reduce((type, value) => merge(type, value.type), NULL);
  const types = values.map((value) => (isConstant(value) ? beside(value, lead) : value.type));
  return {
    type: types.reduce(merge, NULL),
    constants: values.flatMap(({ constants }) => constants ?? []),
    carried: values.flatMap(({ carried }) => carried ?? []),
    inside: values.find(({ inside }) => inside)?.inside,
  };
}

const isConstant = ({ type, constant }: Value): boolean => type.kind === 'text' && constant !== undefined;

/** Constant text takes the type of its neighbours: `coalesce(tags, '[]')` is JSON, and `coalesce(day, '')` a date. */
function beside({ type, constant }: Value, lead: Type): Type {
  const text = constant?.text;
  if (isMoment(lead)) {
    const isDate = text !== undefined && (readMoment(text, undefined, false) ?? '').length <= 10;
    return { kind: isDate ? 'date' : 'timestamp' };
  }
  if (lead.kind !== 'json') return type;
  if (text === undefined || !isJson(text)) return { kind: 'json', isMixed: true };
  return /^\s*(?:[[{"]|null)/.test(text) ? { kind: 'json' } : type;
}

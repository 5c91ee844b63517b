import { instantKey } from '../../../../base/formats/dates/instant.js';
import { type Expression, type Node, withoutBrackets } from '../syntax/tree.js';
import { usedAs } from './misuse.js';
import { type Typed, typed } from './typed.js';
import { FLOAT, isNumber, isWhole, numberFrom, type Type } from './types.js';
import type { Typing } from './typing.js';

/** SQLite's limit on a function's arguments is 1,000. */
const MOST_OPERANDS = 900;

export const isExactOperator = (operator: string): boolean => operator === '+' || operator === '-' || operator === '*';

function resultType(operands: readonly Typed[]): Type {
  if (operands.some(({ type }) => type.kind === 'float')) return FLOAT;
  if (!operands.every(({ type }) => isWhole(type))) return numberFrom(...operands.map(({ type }) => type));
  return { kind: 'integer', mayWiden: operands.some(({ type }) => type.mayWiden) };
}

/** SQLite's own arithmetic where that is exact or need not be, and else the call. */
function exactly(node: Expression, operands: readonly Typed[], call: string, typing: Typing): Typed {
  for (const operand of operands) usedAs('decimal', operand, typing);
  for (const { constant, type } of operands) if (constant && type.kind === 'text') constant.isOperand = true;
  const type = resultType(operands);
  const native = typing.splice(node, operands);
  if (type.kind === 'float' || (type.kind === 'integer' && !type.mayWiden)) return typed(node, type, native);
  const exact = (): string => `${call}${operands.map((operand) => operand.sql()).join(', ')})`;
  if (type.kind !== 'integer' || !operands.every(({ isPlain }) => isPlain)) return typed(node, type, exact);
  return typed(node, type, () => `CASE typeof(${native()}) WHEN 'integer' THEN ${native()} ELSE ${exact()} END`);
}

/** Operands, and the postfix program that `calculate` runs on them. */
interface Sum {
  readonly node: Expression;
  readonly program: string;
  readonly operands: readonly Typed[];
}

/** A whole tree of `+`, `-` and `*` is one call, which rounds only its result. */
export function typeSum(node: Node<'binary'>, typeOf: (node: Expression) => Typed, typing: Typing): Typed {
  let operators = 0;
  const typeOfSum = ({ node, program, operands: [first, ...rest] }: Sum): Typed =>
    first && rest.length === 0
      ? first
      : exactly(node, first ? [first, ...rest] : [], `csvmock_calculate('${program}', `, typing);
  const sumOf = (part: Expression): Sum => {
    const inner = withoutBrackets(part);
    if (inner.kind !== 'binary' || !isExactOperator(inner.operator) || ++operators >= MOST_OPERANDS) {
      return { node: part, program: 'x', operands: [typeOf(part)] };
    }
    const [left, right] = [sumOf(inner.left), sumOf(inner.right)];
    const operands = [...left.operands, ...right.operands];
    const days = operands.some(isDate) && typeDays(part, typeOfSum(left), inner.operator, typeOfSum(right));
    if (days) return { node: part, program: 'x', operands: [days] };
    return { node: part, program: left.program + right.program + inner.operator, operands };
  };
  return typeOfSum(sumOf(node));
}

const isDate = ({ type, constant }: Typed): boolean =>
  type.kind === 'date' || (constant?.text?.length === 10 && instantKey(constant.text) !== undefined);

/** As in PostgreSQL, a date plus or minus a number moves by days, and a date minus a date counts them. */
function typeDays(node: Expression, left: Typed, operator: string, right: Typed): Typed | undefined {
  // Text may turn out to be a number, or on either side of a minus a date.
  const isOpen = ({ type }: Typed): boolean => type.kind === 'text' || type.kind === 'unknown' || type.kind === 'null';
  const [date, other] = isDate(left) ? [left, right] : [right, left];
  const countsDays = operator === '-' && date === right ? isOpen(other) : operator === '-' && isDate(other);
  const movesDate =
    (operator === '+' || (operator === '-' && date === left)) &&
    !isDate(other) &&
    (isNumber(other.type) || isOpen(other));
  if (!countsDays && !movesDate) return undefined;
  const mayCount = countsDays || (operator === '-' && isOpen(other));
  for (const constant of other.constants ?? []) {
    if (mayCount) constant.moment = { spelling: date.type.spelling, isBound: false, as: 'iso' };
    constant.mustBe = countsDays ? 'moment' : 'days';
  }
  const type: Type = countsDays
    ? { kind: 'integer', mayWiden: true }
    : { kind: 'date', mayWiden: true, isMixed: mayCount, spelling: date.type.spelling };
  const [first, second] = operator === '+' ? [date, other] : [left, right];
  return typed(node, type, () => `csvmock_days(${first.sql()}, '${operator}', ${second.sql()})`);
}

export function typeQuotient(node: Expression, dividend: Typed, divisor: Typed, typing: Typing): Typed {
  const isDecimal = dividend.type.hasFractions || divisor.type.hasFractions;
  return exactly(node, [dividend, divisor], isDecimal ? 'csvmock_divide_decimals(' : 'csvmock_divide(', typing);
}

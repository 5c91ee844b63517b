import { type Expression, type Node, withoutBrackets } from '../syntax/tree.js';
import { usedAs } from './misuse.js';
import { type Typed, typed } from './typed.js';
import { DECIMAL, FLOAT, isWhole, type Type } from './types.js';
import type { Typing } from './typing.js';

/** SQLite's limit on a function's arguments is 1,000. */
const MOST_OPERANDS = 900;

export const isExactOperator = (operator: string): boolean => operator === '+' || operator === '-' || operator === '*';

function resultType(operands: readonly Typed[]): Type {
  if (operands.some(({ type }) => type.kind === 'float')) return FLOAT;
  if (!operands.every(({ type }) => isWhole(type))) return DECIMAL;
  return { kind: 'integer', mayWiden: operands.some(({ type }) => type.mayWiden) };
}

/** SQLite's own arithmetic where that is exact or need not be, and else the call. */
function exactly(node: Expression, operands: readonly Typed[], call: string, typing: Typing): Typed {
  for (const operand of operands) usedAs('decimal', operand, typing);
  const type = resultType(operands);
  const native = typing.splice(node, operands);
  if (type.kind === 'float' || (type.kind === 'integer' && !type.mayWiden)) return typed(node, type, native);
  const exact = (): string => `${call}${operands.map((operand) => operand.sql()).join(', ')})`;
  if (type.kind !== 'integer' || !operands.every(({ isPlain }) => isPlain)) return typed(node, type, exact);
  return typed(node, type, () => `CASE typeof(${native()}) WHEN 'integer' THEN ${native()} ELSE ${exact()} END`);
}

/** A whole tree of `+`, `-` and `*` is one call, which rounds only its result. */
export function typeSum(node: Node<'binary'>, typeOf: (node: Expression) => Typed, typing: Typing): Typed {
  const operands: Typed[] = [];
  let steps = 0;
  const programOf = (part: Expression): string => {
    const inner = withoutBrackets(part);
    if (inner.kind === 'binary' && isExactOperator(inner.operator) && ++steps < MOST_OPERANDS) {
      return programOf(inner.left) + programOf(inner.right) + inner.operator;
    }
    operands.push(typeOf(part));
    return 'x';
  };
  const program = programOf(node);
  return exactly(node, operands, `csvmock_calculate('${program}', `, typing);
}

export function typeQuotient(node: Expression, operands: readonly Typed[], typing: Typing): Typed {
  return exactly(node, operands, 'csvmock_divide(', typing);
}

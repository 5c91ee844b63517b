import { messageOf } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import { call, constant, type Expression } from '../../../data/expressions/expression.js';
import type { Operator } from '../../../data/expressions/operators.js';
import type { PropertyType } from '../service.js';
import { refusal, unsupported } from '../syntax/reader.js';
import type { Call, Literal } from '../syntax/tree.js';
import { NULL, typeName, type Value } from './values.js';

type Types = readonly PropertyType[];

/** What each operand may be, what comes of them, and how. */
type Signature = readonly [operands: readonly Types[], result: PropertyType, how: Operator | Build];
type Build = (...operands: Expression[]) => Expression;

const TEXT: Types = ['text', 'guid'];
const WHOLE: Types = ['integer'];
const NUMBER: Types = ['decimal', 'integer'];
const DAY: Types = ['date', 'timestamp'];
const CLOCK: Types = ['timestamp', 'time'];
const INSTANT: Types = ['timestamp'];

const same: Build = (operand) => operand as Expression;
const instant = (text: string): Signature => [[], 'timestamp', (): Expression => constant({ type: 'timestamp', text })];

const arithmetic = (onWholes: Operator, onDecimals = onWholes): Signature[] => [
  [[WHOLE, WHOLE], 'integer', onWholes],
  [[NUMBER, NUMBER], 'decimal', onDecimals],
];

const rounding = (operator: Operator): Signature[] => [
  [[WHOLE], 'integer', same],
  [[NUMBER], 'decimal', operator],
];

/** The functions and the arithmetic operators. The first signature that fits is taken. */
const FUNCTIONS: ReadonlyMap<string, readonly Signature[]> = new Map(
  Object.entries<readonly Signature[]>({
    add: arithmetic('add'),
    sub: arithmetic('subtract'),
    mul: arithmetic('multiply'),
    div: arithmetic('divideWhole', 'divide'),
    divby: [[[NUMBER, NUMBER], 'decimal', 'divide']],
    mod: arithmetic('remainderWhole', 'remainder'),
    negate: [
      [[WHOLE], 'integer', 'negate'],
      [[NUMBER], 'decimal', 'negate'],
    ],
    round: rounding('round'),
    floor: rounding('floor'),
    ceiling: rounding('ceiling'),
    contains: [[[TEXT, TEXT], 'boolean', 'contains']],
    startswith: [[[TEXT, TEXT], 'boolean', 'startsWith']],
    endswith: [[[TEXT, TEXT], 'boolean', 'endsWith']],
    matchespattern: [[[TEXT, TEXT], 'boolean', 'matches']],
    indexof: [[[TEXT, TEXT], 'integer', 'indexOf']],
    length: [[[TEXT], 'integer', 'length']],
    substring: [
      [[TEXT, WHOLE], 'text', 'textFrom'],
      [[TEXT, WHOLE, WHOLE], 'text', 'substring'],
    ],
    concat: [[[TEXT, TEXT], 'text', 'concat']],
    tolower: [[[TEXT], 'text', 'lower']],
    toupper: [[[TEXT], 'text', 'upper']],
    trim: [[[TEXT], 'text', 'trim']],
    year: [[[DAY], 'integer', 'year']],
    month: [[[DAY], 'integer', 'month']],
    day: [[[DAY], 'integer', 'day']],
    hour: [[[CLOCK], 'integer', 'hour']],
    minute: [[[CLOCK], 'integer', 'minute']],
    second: [[[CLOCK], 'integer', 'second']],
    fractionalseconds: [[[CLOCK], 'decimal', 'fractionOfSecond']],
    totaloffsetminutes: [[[INSTANT], 'integer', 'offsetMinutes']],
    date: [[[DAY], 'date', 'date']],
    time: [[[INSTANT], 'time', 'time']],
    now: [[[], 'timestamp', 'now']],
    mindatetime: [instant('0001-01-01 00:00:00')],
    maxdatetime: [instant('9999-12-31 23:59:59.999999999')],
  }),
);

const UNSUPPORTED = ['totalseconds', 'hassubset', 'hassubsequence'];

export function applyFunction(node: Call, operands: readonly Value[]): Value {
  const { name, place } = node;
  const signatures = FUNCTIONS.get(name);
  if (UNSUPPORTED.includes(name)) throw unsupported(place, `${name}()`);
  if (!signatures) throw refusal(place, `no function "${name}".${suggestion(name, FUNCTIONS.keys())}`);
  refuseOperands(node, operands);
  const fits = ([wanted]: Signature): boolean =>
    wanted.length === operands.length &&
    operands.every(({ type }, at) => type === 'null' || wanted[at]?.some((one) => one === type));
  const signature = signatures.find(fits);
  if (!signature) {
    const wanted = signatures.map(([types]) => `(${types.map(([type = 'text']) => typeName(type)).join(', ')})`);
    const given = operands.map(({ type }) => typeName(type)).join(', ');
    throw refusal(place, `${name} takes ${wanted.join(' or ')}, but got (${given}).`);
  }
  if (operands.some(({ type }) => type === 'null')) return NULL;
  const [, type, how] = signature;
  const expressions = operands.map(({ expression }) => expression);
  return { type, expression: typeof how === 'string' ? call(how, ...expressions) : how(...expressions) };
}

function refuseOperands({ name, place }: Call, operands: readonly Value[]): void {
  const [first, second] = operands;
  if (/^(?:div|divby|mod)$/.test(name) && Number(second?.literal?.text || 1) === 0)
    throw refusal(place, 'division by zero.');
  if (name === 'sub' && [first, second].every((one) => DAY.some((type) => type === one?.type)))
    throw unsupported(place, 'a duration');
  if (name === 'substring' && operands.some(({ literal }) => literal?.type === 'integer' && Number(literal.text) < 0))
    throw unsupported(place, 'a negative number in substring()');
  if (name === 'matchespattern' && second?.literal) checkPattern(second.literal);
  // A literal is kept in UTC, and its parts are those of its own zone.
  if (first?.literal?.type === 'timestamp' && !first.literal.text.endsWith('Z'))
    throw unsupported(place, `${name}() of a literal with an offset`);
}

function checkPattern({ text, place }: Literal): void {
  try {
    compileJavaRegex(text);
  } catch (error) {
    throw refusal(place, messageOf(error));
  }
}

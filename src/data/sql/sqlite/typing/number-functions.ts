import { usedAs } from './misuse.js';
import type { Call, Rule } from './typed.js';
import { through } from './typed.js';
import { DECIMAL, FLOAT, INTEGER, isWhole, numberFrom, TEXT, type Type } from './types.js';

/** For a function whose arguments are numbers. */
export const onNumbers =
  (rule: Rule): Rule =>
  (call): ReturnType<Rule> => {
    for (const argument of call.args) usedAs('decimal', argument, call.typing);
    return rule(call);
  };

/** A column of integers is added up by SQLite, and only the fractions that writes put there by us. */
function splitSum({ node, args: [value] }: Call): (() => string) | undefined {
  if (!value?.isPlain || value.type.kind !== 'integer' || node.distinct || node.filter || node.window) return undefined;
  return () => {
    const sql = value.sql();
    const wholes = `sum(${sql}) FILTER (WHERE typeof(${sql}) = 'integer')`;
    const others = `csvmock_sum(${sql}) FILTER (WHERE typeof(${sql}) = 'real')`;
    return `coalesce(csvmock_calculate('xx+', ${wholes}, ${others}), ${wholes}, ${others})`;
  };
}

export const sum: Rule = (call) => {
  const type = call.args[0]?.type ?? FLOAT;
  if (type.kind === 'float') return { type };
  if (isWhole(type) && !type.mayWiden) return { type: INTEGER };
  const result: Type = isWhole(type) ? { kind: 'integer', mayWiden: true } : numberFrom(type);
  return { type: result, sql: splitSum(call) ?? call.with(call.args, 'csvmock_sum') };
};

export const exactTotal =
  (name: string): Rule =>
  (call): ReturnType<Rule> =>
    call.args[0]?.type.kind === 'float' ? { type: FLOAT } : { type: DECIMAL, sql: call.with(call.args, name) };

/** SQLite's own is right for integers. */
export const average: Rule = (call) => {
  const [value] = call.args;
  if (value && isWhole(value.type) && !value.type.mayWiden) return { type: DECIMAL };
  const total = splitSum(call);
  if (!value || !total) return exactTotal('csvmock_avg')(call);
  return { type: DECIMAL, sql: (): string => `csvmock_divide(CAST(${total()} AS REAL), count(${value.sql()}))` };
};

export const modulo: Rule = (call) =>
  call.args.every(({ type }) => type.kind === 'decimal' || isWhole(type)) &&
  call.args.some(({ type }) => !isWhole(type))
    ? { type: DECIMAL, sql: call.with(call.args, 'csvmock_mod') }
    : { type: DECIMAL };

/** A whole power of a decimal is a product. */
export const power: Rule = (call) => {
  const [base, exponent] = call.args;
  return base?.type.kind === 'decimal' && exponent && isWhole(exponent.type)
    ? toFifteenDigits(call)
    : { type: DECIMAL };
};

const CONVERSION = /%[-+ 0#,!]*(\*|\d*)(?:\.(\*|\d*))?l*(.)/gs;

/** `%.2f` rounds as `round` does: SQLite would print 2.675 as 2.67. */
export const format: Rule = (call) => {
  const args = [...call.args];
  let at = 0;
  for (const [, width, digits = '6', letter] of (args[0]?.constant?.text ?? '').matchAll(CONVERSION)) {
    at += Number(width === '*') + Number(digits === '*') + Number(letter !== '%' && letter !== 'n');
    const value = args[at];
    if (letter !== 'f' || !value) continue;
    usedAs('decimal', value, call.typing);
    if (digits !== '*' && value.type.kind !== 'float')
      args[at] = through('csvmock_round', value, DECIMAL, digits || '0');
  }
  return { type: TEXT, sql: call.with(args) };
};

/** Halves are exact in binary, so SQLite is right where there is no second argument. */
export const round: Rule = (call) =>
  call.args.length === 2 ? { type: DECIMAL, sql: call.with(call.args, 'csvmock_round') } : { type: DECIMAL };

export const toFifteenDigits: Rule = (call) => ({
  type: DECIMAL,
  sql: (): string => `csvmock_fifteen_digits(${call.with(call.args)()})`,
});

/** A number of the same kind as the argument. */
export const keepsNumber: Rule = ({ args: [value] }) => {
  if (!value || !isWhole(value.type))
    return { type: value?.type.kind === 'float' ? FLOAT : numberFrom(value?.type ?? DECIMAL) };
  return { type: { kind: 'integer', mayWiden: value.type.mayWiden } };
};

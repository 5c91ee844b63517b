import { MockError } from '../../../base/errors/mock-error.js';
import { type Decimal, decimalText, parseDecimal, rescale } from '../../../base/formats/decimal/decimal.js';
import { isMissing, textOf, type Value } from '../values.js';
import { type Call, shown } from './call.js';
import { grouped } from './number-format.js';

type Conversion = (value: Value, precision: number | undefined) => string;

const SPECIFIER = /%(?:(\d+)\$)?([-#+ 0,(]*)(\d{1,6})?(?:\.(\d{1,2}))?(.?)/gs;

function decimal(value: Value): Decimal {
  const number = parseDecimal(textOf(value));
  if (!number) throw new MockError(`${shown(value)} is not a number.`);
  return number;
}

const inBase =
  (radix: number): Conversion =>
  (value): string =>
    BigInt.asUintN(
      decimal(value).units < -(2n ** 31n) ? 64 : decimal(value).units < 0n ? 32 : 4000,
      rescale(decimal(value), 0).units,
    ).toString(radix);

const CONVERSIONS: Readonly<Record<string, Conversion>> = {
  s: (value, precision) => (isMissing(value) ? 'null' : textOf(value)).slice(0, precision),
  b: (value) => String(!isMissing(value) && value !== false),
  c: (value) => (typeof value === 'number' ? String.fromCodePoint(value) : textOf(value)),
  d: (value) => decimalText(rescale(decimal(value), 0)),
  f: (value, precision = 6) => decimalText(rescale(decimal(value), precision)),
  e: (value, precision = 6) =>
    Number(decimalText(decimal(value)))
      .toExponential(precision)
      .replace(/(?<=e.)\d$/, '0$&'),
  x: inBase(16),
  o: inBase(8),
};

function decorated(number: string, flags: string, width: number): string {
  const [, minus, whole = '', rest = ''] = /^(-?)(\d*)(.*)$/.exec(number) ?? [];
  const brackets = minus && flags.includes('(');
  const sign = brackets ? '(' : minus || (/[+ ]/.exec(flags)?.[0] ?? '');
  const digits = grouped(whole, flags.includes(',') ? 3 : 0, ',') + rest + (brackets ? ')' : '');
  return sign + digits.padStart(flags.includes('0') ? width - sign.length : 0, '0');
}

/** Java's `String.format`, without its dates. */
export function stringFormat({ values: [format, ...values], scope }: Call): string {
  let next = 0;
  return textOf(format).replace(SPECIFIER, (written: string, ...groups: (string | undefined)[]) => {
    const [position, flags = '', width = '0', precision, letter = ''] = groups;
    if (letter === '%' || letter === 'n') return letter === '%' ? '%' : '\n';
    const convert = CONVERSIONS[letter.toLowerCase()];
    if (!convert) throw new MockError(`"${written}" is not supported.`);
    const index = position === undefined ? next++ : Number(position) - 1;
    if (index >= values.length) throw new MockError(`"${written}" has no value.`);
    const converted = convert(values[index], precision === undefined ? undefined : Number(precision));
    scope.rendering.spend(Number(width) + converted.length);
    const text = /[sbc]/i.test(letter) ? converted : decorated(converted, flags, Number(width));
    const padded = flags.includes('-') ? text.padEnd(Number(width)) : text.padStart(Number(width));
    return letter === letter.toLowerCase() ? padded : padded.toUpperCase();
  });
}

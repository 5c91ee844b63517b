import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import {
  type Decimal,
  decimalText,
  parseDecimal,
  type Rounding,
  rescale,
} from '../../../base/formats/decimal/decimal.js';
import { isNumber } from '../../../base/formats/json/json.js';
import { textOf } from '../values.js';
import { type Call, cached, flagOption, shown, textOption, wholeOption } from './call.js';

/** A pattern of Java's DecimalFormat, taken apart. */
interface Layout {
  readonly positive: readonly [prefix: string, suffix: string];
  readonly negative: readonly [prefix: string, suffix: string];
  readonly minimumInteger: number;
  readonly minimumFraction: number;
  readonly maximumFraction: number;
  readonly groupSize: number;
  /** The power of ten by which a percent sign multiplies. */
  readonly shift: number;
  readonly exponentDigits: number;
}

const ROUNDINGS: readonly Rounding[] = ['UP', 'DOWN', 'CEILING', 'FLOOR', 'HALF_UP', 'HALF_DOWN', 'HALF_EVEN'];
const MAX_DIGITS = 340;
const AFFIX = "((?:'[^']*'|[^#0,.;'])*)";
const PATTERN = new RegExp(`^${AFFIX}([#0,]*)(?:\\.([#0]*))?(?:E(0+))?${AFFIX}(?:;${AFFIX}[#0,.E]*${AFFIX})?$`);
const EURO_REGIONS = /^(?:AT|BE|CY|DE|EE|ES|FI|FR|GR|HR|IE|IT|LT|LU|LV|MT|NL|PT|SI|SK)$/;
/** A currency's code starts with its region's, but some regions have had several. */
const CURRENCIES = (
  'AED ARS AUD BGN BRL CAD CHF CLP CNY COP CZK DKK EGP GBP HKD HUF IDR ILS INR ISK JPY KES KRW MXN MYR NGN NOK NZD ' +
  'PEN PHP PKR PLN RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR'
).split(' ');

const localeNamed = cached((name) => {
  try {
    const locale = new Intl.Locale(name.replaceAll('_', '-'));
    const region = locale.region ?? '';
    const currency = EURO_REGIONS.test(region)
      ? 'EUR'
      : (CURRENCIES.find((code) => code.slice(0, 2) === region) ?? 'XXX');
    const parts = (options: Intl.NumberFormatOptions, value: number): Intl.NumberFormatPart[] =>
      new Intl.NumberFormat(locale, { ...options, numberingSystem: 'latn' }).formatToParts(value);
    const symbols = parts({ style: 'currency', currency }, -1234567.5).concat(parts({}, -1234567.5));
    const symbol = (type: string): string => symbols.findLast((part) => part.type === type)?.value ?? '';
    return { currency, parts, group: symbol('group'), point: symbol('decimal'), sign: symbol('currency') };
  } catch {
    throw new MockError(`unknown locale "${name}". Use one such as "en_GB".`);
  }
});

type Locale = ReturnType<typeof localeNamed>;

function namedLayout(name: string, locale: Locale): Layout | undefined {
  if (!['default', 'integer', 'percent', 'currency'].includes(name)) return undefined;
  const style = name === 'percent' || name === 'currency' ? name : 'decimal';
  const options = { style, currency: locale.currency } as const;
  const affixes = (value: number): [string, string] => {
    const text = locale.parts(options, value).map((part) => part.value);
    const [, prefix = '', suffix = ''] = /^(\D*)[\d.,]*\d(\D*)$/.exec(text.join('')) ?? [];
    return [prefix, suffix];
  };
  const decimals = locale.parts(options, 1).find((part) => part.type === 'fraction')?.value.length ?? 0;
  return {
    positive: affixes(1),
    negative: affixes(-1),
    minimumInteger: 1,
    minimumFraction: decimals,
    maximumFraction: name === 'default' ? 3 : decimals,
    groupSize: 3,
    shift: name === 'percent' ? 2 : 0,
    exponentDigits: 0,
  };
}

function patternLayout(pattern: string, locale: Locale): Layout {
  const [, prefix, whole = '', fraction = '', exponent = '', suffix = '', minusPrefix, minusSuffix = ''] =
    PATTERN.exec(pattern) ?? [];
  if (prefix === undefined)
    throw new MockError(`${JSON.stringify(pattern)} is not a number format such as "#,##0.00".`);
  const affix = (text: string): string =>
    text.replace(/'([^']*)'|¤¤?/g, (written, quoted: string | undefined) => {
      if (quoted !== undefined) return quoted || "'";
      return written.length === 2 ? locale.currency : locale.sign;
    });
  const unquoted = (prefix + suffix).replace(/'[^']*'/g, '');
  const zeros = (digits: string): number => digits.replace(/[^0]/g, '').length;
  return {
    positive: [affix(prefix), affix(suffix)],
    negative:
      minusPrefix === undefined ? [`-${affix(prefix)}`, affix(suffix)] : [affix(minusPrefix), affix(minusSuffix)],
    minimumInteger: zeros(whole) || Number(whole !== '' && fraction.startsWith('#')),
    minimumFraction: zeros(fraction),
    maximumFraction: fraction.length,
    groupSize: whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0,
    shift: unquoted.includes('%') ? 2 : unquoted.includes('‰') ? 3 : 0,
    exponentDigits: exponent.length,
  };
}

function timesPowerOfTen({ units, scale }: Decimal, power: number): Decimal {
  return power < 0 ? { units, scale: scale - power } : { units: units * 10n ** BigInt(power), scale };
}

/** Java rounds a double by its binary value, which is a hair above or below a half such as 2.675. */
function asBinary(number: Decimal): Decimal {
  const exact = parseDecimal(Number(decimalText(number)).toPrecision(60)) ?? number;
  const scale = Math.max(exact.scale, number.scale) + MAX_DIGITS;
  const { units } = rescale(number, scale);
  return { units: units + BigInt(Math.sign(Number(rescale(exact, scale).units - units))), scale };
}

export function grouped(digits: string, size: number, separator: string): string {
  return size > 0 ? digits.replace(new RegExp(`\\B(?=(?:\\d{${size}})+$)`, 'g'), separator) : digits;
}

/** `{{numberFormat value format locale}}`, where the format is a name or a pattern of Java's DecimalFormat. */
export function numberFormat(call: Call): string {
  const [value, format = call.options.get('format') ?? 'default', name = call.options.get('locale') ?? 'en_US'] =
    call.values;
  const number = parseDecimal(textOf(value));
  if (!number) throw new MockError(`${shown(value)} is not a number.`);
  const locale = localeNamed(textOf(name));
  const layout = namedLayout(textOf(format), locale) ?? patternLayout(textOf(format), locale);
  const digits = (option: string): number | undefined => {
    const count = wholeOption(call, option);
    return count === undefined ? undefined : Math.min(Math.max(count, 0), MAX_DIGITS);
  };
  const mode = textOption(call, 'roundingMode')?.toUpperCase() ?? 'HALF_EVEN';
  const rounding = ROUNDINGS.find((known) => known === mode);
  if (!rounding) throw new MockError(`unknown roundingMode "${mode}".${suggestion(mode, ROUNDINGS)}`);
  const fewest =
    digits('minimumFractionDigits') ?? Math.min(layout.minimumFraction, digits('maximumFractionDigits') ?? MAX_DIGITS);
  const most = Math.max(digits('maximumFractionDigits') ?? layout.maximumFraction, fewest);
  const wholeDigits = digits('minimumIntegerDigits') ?? layout.minimumInteger;
  const magnitude = String(number.units).replace('-', '').length - number.scale + layout.shift;
  const exponent = layout.exponentDigits > 0 && number.units !== 0n ? magnitude - Math.max(wholeDigits, 1) : 0;
  const isDouble = isNumber(value) && !call.scope.rendering.hasData && rounding.startsWith('HALF');
  const rounded = decimalText(
    rescale(timesPowerOfTen(isDouble ? asBinary(number) : number, layout.shift - exponent), most, rounding),
  );
  const [whole = '', allDecimals = ''] = rounded.replace(/^-?0?/, '').split('.');
  const decimals = allDecimals.replace(/0+$/, '').padEnd(fewest, '0');
  const kept = whole.padStart(wholeDigits, '0').slice(-(digits('maximumIntegerDigits') ?? 0)) || (decimals ? '' : '0');
  const [prefix, suffix] = number.units < 0n ? layout.negative : layout.positive;
  return [
    prefix,
    grouped(kept, flagOption(call, 'groupingUsed', true) ? layout.groupSize : 0, locale.group),
    decimals && locale.point + decimals,
    layout.exponentDigits > 0
      ? `E${exponent < 0 ? '-' : ''}${String(Math.abs(exponent)).padStart(layout.exponentDigits, '0')}`
      : '',
    suffix,
  ].join('');
}

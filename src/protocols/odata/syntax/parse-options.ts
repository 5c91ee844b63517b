import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { parseExpression, refuseSpecial } from './parse-expression.js';
import { parseSearch } from './parse-search.js';
import { Reader, refusal, type Url, unsupported } from './reader.js';
import type { Expansion, Name, Options, Ordering } from './tree.js';

type OptionName = keyof Options;

const PARSERS: { readonly [Key in OptionName]-?: (reader: Reader) => Options[Key] } = {
  filter: parseExpression,
  search: (reader) => parseSearch(reader, reader.depth > 0),
  select: (reader) => reader.list(() => parseSelected(reader)),
  expand: (reader) => reader.list(() => parseExpansion(reader)),
  orderby: (reader) => reader.list(() => parseOrdering(reader)),
  top: parseWhole,
  skip: parseWhole,
  count: (reader) => word(reader, /true|false/iy, 'true or false').toLowerCase() === 'true',
  levels: parseLevels,
  skiptoken: (reader) => word(reader, /.+/sy, 'a token'),
  format: (reader) => word(reader, /.+/sy, 'a format'),
};

const SHARED: readonly OptionName[] = ['filter', 'search', 'select', 'expand', 'orderby', 'top', 'skip', 'count'];
const OF_REQUEST: readonly OptionName[] = [...SHARED, 'skiptoken', 'format'];
const OF_EXPANSION: readonly OptionName[] = [...SHARED, 'levels'];
const UNSUPPORTED = ['apply', 'compute', 'deltatoken', 'id', 'index', 'schemaversion'];

/** `isKnown` tells the parameters that are not OData's, and that something else has understood. */
export function parseOptions(url: Url, isKnown: (name: string) => boolean): Options {
  const options: Record<string, unknown> = {};
  for (const [written, values] of url.query) {
    if (written.startsWith('@')) continue;
    if (!written.startsWith('$') && !OF_REQUEST.some((name) => name === written.toLowerCase()) && isKnown(written))
      continue;
    const name = optionNamed(written, OF_REQUEST, (cause, status) => new MockError(cause, status));
    if (values.length > 1 || name in options) throw new MockError(`${written} is given twice.`, 400);
    options[name] = new Reader(written, values[0] ?? '', url).whole<unknown>(PARSERS[name]);
  }
  return options;
}

/** As in OData 4.01, the `$` and the letter case do not matter. */
function optionNamed(
  written: string,
  allowed: readonly OptionName[],
  refuse: (cause: string, status: number) => MockError,
): OptionName {
  const bare = written.replace(/^\$/, '').toLowerCase();
  const name = allowed.find((one) => one === bare);
  if (name) return name;
  if (UNSUPPORTED.includes(bare) && (bare !== 'id' || written !== bare))
    throw refuse(`${written} is not supported.`, 501);
  const choices = allowed.map((one) => `$${one}`);
  throw refuse(`there is no option "${written}" here.${suggestion(written, choices)}`, 400);
}

function word(reader: Reader, pattern: RegExp, what: string): string {
  const found = reader.match(pattern)?.[0];
  if (found === undefined) throw reader.expected(what);
  return found;
}

function parseWhole(reader: Reader): number {
  return Math.min(Number(word(reader, /\d+/y, 'a whole number')), 2 ** 48);
}

function parseLevels(reader: Reader): number {
  const { place, url, depth } = reader;
  if (reader.match(/max/iy)) throw unsupported(place, '$levels=max');
  const levels = Number(word(reader, /[1-9]\d*/y, 'a number from 1'));
  if (depth + levels > url.maxDepth)
    throw refusal(place, `it nests deeper than --max-depth, which is ${url.maxDepth}.`);
  return levels;
}

function parseOrdering(reader: Reader): Ordering {
  const by = parseExpression(reader);
  return { by, descending: reader.match(/\s+(asc|desc)\b/iy)?.[1]?.toLowerCase() === 'desc' };
}

/** A property, or `*`. */
function parseItem(reader: Reader, option: string): Name {
  const { place } = reader;
  if (reader.sees('@')) throw unsupported(place, 'an annotation');
  const name = reader.skip('*') ? { text: '*', place } : reader.name('a property');
  refuseSpecial(name);
  if (reader.sees('/')) throw unsupported(reader.place, `a path in ${option}`);
  return name;
}

function parseSelected(reader: Reader): Name {
  const name = parseItem(reader, '$select');
  if (reader.sees('(')) throw unsupported(reader.place, 'an option inside $select');
  return name;
}

function parseExpansion(reader: Reader): Expansion {
  const name = parseItem(reader, '$expand');
  const options: Record<string, unknown> = {};
  if (!reader.take('(')) return { name, options };
  const parseOption = (): void => {
    if (reader.sees('@')) throw unsupported(reader.place, 'an alias that is set inside $expand');
    const { text, place } = reader.name('an option such as $select');
    const option = optionNamed(text, OF_EXPANSION, (cause, status) => refusal(place, cause, status));
    if (option in options) throw refusal(place, `${text} is given twice.`);
    reader.need('=');
    options[option] = PARSERS[option](reader);
  };
  reader.nested(() => reader.list(parseOption, ';'));
  reader.need(')');
  return { name, options };
}

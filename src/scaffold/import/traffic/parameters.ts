import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import { splitSuffix } from '../../../data/expressions/filters.js';
import { bareName, fieldName } from '../../../data/model/names.js';
import type { Parameter } from '../../../protocols/rest/style.js';
import { sqlName } from '../../init/contract/sql-names.js';
import { fitsInPlaceholder, inQuery } from '../../init/contract/sql-values.js';
import { COMPARISONS, type Comparison, ROLES, SEARCH } from '../../list-names.js';
import type { FieldColumn } from './columns.js';
import type { Call } from './endpoints.js';
import { groupBy, isCacheBuster, isSuccess, valueAt } from './exchange.js';
import { keyText } from './rows-in.js';
import { isStandIn } from './secrets.js';

export type Roles = Partial<Record<Parameter, string>>;

/** What the query parameters of one route mean. */
export interface Parameters {
  readonly roles: Roles;
  /** For the filters that a `table` stub does not know by their names. */
  readonly conditions: readonly string[];
  /** Secrets and cache busters. */
  readonly ignored: readonly string[];
  /** Those that every request had with one value. The route takes no other. */
  readonly constants: ReadonlyMap<string, string>;
}

const EMBED = /^(?:embed|expand|include|with|populate)$/;
const FIELDS = /^(?:fields|select)$/;
/** They name the last row that the client has. */
const AFTER_KEY = /^(?:(?:starting|start)?after(?:id)?|since(?:id)?)$/;
const WHOLE = /^\d*$/;
const FITS_ROLE: Partial<Record<Parameter, RegExp>> = {
  limit: WHOLE,
  page: WHOLE,
  offset: WHOLE,
  order: /^(?:asc|desc|,)*$/i,
  sort: /^(?!(?:asc|desc)$)/i,
};

function listedIn({ query }: Call, name: RegExp): string[] {
  return [...query].flatMap(([key, value]) =>
    name.test(bareName(key)) ? value.replace(/\(.*?\)/g, '').split(',') : [],
  );
}

/** The relations that a request asks for. */
export const embeddedBy = (call: Call): string[] => listedIn(call, EMBED);

/** Whether the request chose the fields of its answer. */
export const choosesFields = (call: Call): boolean => listedIn(call, FIELDS).length > 0;

function roleOf(name: string, values: readonly string[], roles: Roles): Parameter | undefined {
  const byName: (readonly [Parameter, RegExp])[] = [...ROLES, ['q', SEARCH], ['embed', EMBED], ['fields', FIELDS]];
  const fits = ([role, pattern]: (typeof byName)[number]): boolean =>
    pattern.test(bareName(name)) && !roles[role] && values.every((value) => FITS_ROLE[role]?.test(value) ?? true);
  return byName.find(fits)?.[0];
}

/** The column that a filter names in another spelling, or whose value every row of its answers has. */
function filterOf(
  name: string,
  calls: readonly Call[],
  columns: readonly FieldColumn[],
  key: string | undefined,
): [FieldColumn, Comparison] | undefined {
  const bare = bareName(name.replace(/^filters?(?=[[._])/, ''));
  const plain = columns.filter(({ type }) => type !== 'json');
  const like = (text = ''): FieldColumn | undefined =>
    plain.find((column) => [text, `${text}at`, `${text}id`].includes(bareName(column.name)));
  const pairs = calls.flatMap(({ query, found }) =>
    query.get(name) ? (found?.rows ?? []).map((row): [JsonObject, string | null] => [row, query.get(name)]) : [],
  );
  const textOf = (value: JsonValue | undefined): string | undefined =>
    typeof value === 'boolean' ? String(value) : keyText(value);
  const holding =
    pairs.length > 1
      ? plain.filter(({ path }) => pairs.every(([row, text]) => textOf(valueAt(row, path)) === text))
      : [];
  const choices: [FieldColumn | undefined, Comparison][] = [
    [like(bare), '='],
    ...COMPARISONS.map(([comparison, pattern]): [FieldColumn | undefined, Comparison] => [
      like(pattern.exec(bare)?.slice(1).find(Boolean) ?? '\n'),
      comparison,
    ]),
    [AFTER_KEY.test(bare) ? plain.find((column) => column.name === key) : undefined, '>'],
    // A `true` or a `1` may be in every row by chance.
    [holding.length === 1 && holding[0]?.type === 'text' ? holding[0] : undefined, '='],
  ];
  return choices.find((choice): choice is [FieldColumn, Comparison] => choice[0] !== undefined);
}

function conditionOf(name: string, [column, comparison]: [FieldColumn, Comparison]): string {
  const [value, cell] = [`'${inQuery(name)}'`, sqlName(column.name)];
  const test =
    comparison === 'contains'
      ? `instr(lower(${cell}), lower(${value})) > 0`
      : `${cell} ${comparison.replace('<>', 'IS NOT')} ${value}`;
  return `(${value} = '' OR ${test})`;
}

/**
 * `links` are the queries of the links in the answers, and `cursor` is the parameter that was seen to take one.
 * A parameter that fits nothing is left out, so the route refuses it.
 */
export function readParameters(
  calls: readonly Call[],
  { columns, key, isList }: { columns: readonly FieldColumn[]; key: string | undefined; isList: boolean },
  links: readonly URLSearchParams[] = [],
  cursor?: string,
): Parameters {
  const answered = calls.filter(({ exchange }) => isSuccess(exchange));
  const queries = [...calls.map(({ query }) => query), ...links];
  const found = {
    roles: (cursor ? { cursor } : {}) as Roles,
    conditions: [] as string[],
    ignored: [] as string[],
    constants: new Map<string, string>(),
  };
  const isColumn = (name = ''): boolean =>
    columns.some((column) => fieldName(column).toLowerCase() === name.toLowerCase());
  for (const [name, pairs] of groupBy(
    queries.flatMap((query) => [...query]),
    ([one]) => one,
  )) {
    const values = pairs.map(([, value]) => value);
    const [first = ''] = values;
    if (name === cursor || name === '' || (isList && (isColumn(name) || isColumn(splitSuffix(name)?.stem)))) continue;
    const role = roleOf(name, values, found.roles);
    const filter =
      isList && fitsInPlaceholder(name) && !name.includes("'") ? filterOf(name, calls, columns, key) : undefined;
    if (values.every((value) => isStandIn(value) || isCacheBuster(name, value))) found.ignored.push(name);
    else if (role && (isList || role === 'embed' || role === 'fields')) found.roles[role] = name;
    else if (filter) found.conditions.push(conditionOf(name, filter));
    else if (values.every((value) => value === first) && answered.every(({ query }) => query.has(name)))
      found.constants.set(name, first);
  }
  return found;
}

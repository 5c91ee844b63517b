import { splitSuffix } from '../../../data/expressions/filters.js';
import { bareName, fieldName } from '../../../data/model/names.js';
import type { Parameter } from '../../../protocols/rest/style.js';
import { ROLES, SEARCH } from '../../list-names.js';
import type { Call } from './endpoints.js';
import { groupBy, isCacheBuster, isSuccess } from './exchange.js';
import { conditionFor, type Listed } from './filters.js';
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

/**
 * `listed` is undefined at an item or a write. `links` are the queries of the links in the answers,
 * and `cursor` is the parameter that was seen to take one. A parameter that fits nothing is left out, so the
 * route refuses it.
 */
export function readParameters(
  calls: readonly Call[],
  listed: Listed | undefined,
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
    listed?.columns.some((column) => fieldName(column).toLowerCase() === name.toLowerCase()) ?? false;
  for (const [name, pairs] of groupBy(
    queries.flatMap((query) => [...query]),
    ([one]) => one,
  )) {
    const values = pairs.map(([, value]) => value);
    const [first = ''] = values;
    if (name === cursor || name === '' || isColumn(name) || isColumn(splitSuffix(name)?.stem)) continue;
    const role = roleOf(name, values, found.roles);
    const condition = listed && !role && conditionFor(name, calls, listed);
    if (values.every((value) => isStandIn(value) || isCacheBuster(name, value))) found.ignored.push(name);
    else if (role && (listed || role === 'embed' || role === 'fields')) found.roles[role] = name;
    else if (condition) found.conditions.push(condition);
    else if (values.every((value) => value === first) && answered.every(({ query }) => query.has(name)))
      found.constants.set(name, first);
  }
  return found;
}

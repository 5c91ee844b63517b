import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { isJsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import type { UnknownFields } from '../../data/rows/body.js';

export const PARAMETERS = ['limit', 'page', 'offset', 'cursor', 'sort', 'order', 'embed', 'fields', 'q'] as const;
export type Parameter = (typeof PARAMETERS)[number];

const PAGE_VALUES = [
  ...['total', 'count', 'page', 'pageSize', 'pages', 'offset', 'hasMore', 'hasPrevious', 'isFirst', 'isLast'],
  ...['nextCursor', 'nextUrl', 'nextPage', 'nextOffset', 'previousPage', 'previousUrl', 'firstUrl', 'lastUrl'],
  ...['isEmpty', 'from', 'to'],
];
/** A string that is one value: `${name}`, `${name?}` or `${name:-other}`. */
const WHOLE_VALUE = /^\$\{(\w*)(?:(\?)|:-([^}]*))?\}$/;
const VALUE = /\$\{([^}]*)\}/;

/** `style` as written, once the schema has passed it. */
export interface StyleKeys {
  readonly list?: JsonValue;
  readonly item?: JsonValue;
  readonly request?: JsonValue;
  readonly error?: JsonValue;
  readonly notFound?: JsonValue;
  readonly errorType?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly parameters?: Readonly<Partial<Record<Parameter, string>>>;
  readonly pageSize?: number;
  readonly firstPage?: number;
  readonly invalidStatus?: number;
  readonly unknownFields?: UnknownFields;
  readonly statuses?: { readonly create?: number; readonly update?: number; readonly delete?: number };
}

/** Gives a value as JSON text, or undefined if it has none. */
export type Values = (name: string) => string | undefined;

/** How a team's API looks. */
export interface Style {
  readonly written: StyleKeys;
  list(values: Values): string;
  item(values: Values): string;
  /** The keys that lead to the row in a request's body. */
  readonly requestPath: readonly string[];
  /** Undefined for our own body. */
  readonly error: ((values: Values) => string) | undefined;
  /** The body of a 404, if it is not that of other errors. */
  readonly notFound: ((values: Values) => string) | undefined;
  /** A header whose text comes out empty is left out. */
  headers(values: Values): [name: string, value: string][];
  /** The values that a list's body and headers name. */
  readonly uses: ReadonlySet<string>;
  readonly pageSize: number;
  readonly firstPage: number;
}

export const PLAIN_LIST: JsonValue = { total: '${total}', items: '${rows}' };

export function compileStyle(written: StyleKeys): Style {
  const uses = new Set<string>();
  const list = compileJson(written.list ?? PLAIN_LIST, { place: 'style.list', known: ['rows', ...PAGE_VALUES], uses });
  const headers = Object.entries(written.headers ?? {}).map(([name, text]) => ({
    name,
    fill: compileText(text, { place: `style.headers.${name}`, known: [...PAGE_VALUES, 'links'], uses }),
  }));
  const { item = '${row}', error, notFound } = written;
  const [name] = Object.values(written.parameters ?? {}).filter((one, at, all) => all.indexOf(one) < at);
  if (name !== undefined) throw new MockError(`style.parameters: two parameters are named "${name}".`);
  return {
    written,
    list,
    item: item === '' ? (): string => '' : compileJson(item, { place: 'style.item', known: ['row'] }),
    requestPath: pathToRow(written.request ?? '${row}'),
    error: compileError(error, 'style.error'),
    notFound: notFound === '' ? (): string => '' : compileError(notFound, 'style.notFound'),
    headers: (values) =>
      headers.map(({ name, fill }): [string, string] => [name, fill(values)]).filter(([, text]) => text !== ''),
    uses,
    pageSize: Number(written.pageSize ?? 100),
    firstPage: Number(written.firstPage ?? 1),
  };
}

function compileError(template: JsonValue | undefined, place: string): Style['error'] {
  return template === undefined ? undefined : compileJson(template, { place, known: ['status', 'message', 'fields'] });
}

function pathToRow(template: JsonValue): string[] {
  if (template === '${row}') return [];
  const [only, further] = isJsonObject(template) ? Object.entries(template) : [];
  if (!only || further) throw new MockError('style.request: it is one key around "${row}", as in {"data": "${row}"}.');
  return [only[0], ...pathToRow(only[1])];
}

interface Context {
  readonly place: string;
  readonly known: readonly string[];
  readonly uses?: Set<string>;
}

function checked(name: string, { place, known, uses }: Context): string {
  if (!known.includes(name)) throw new MockError(`${place}: there is no value "${name}".${suggestion(name, known)}`);
  uses?.add(name);
  return name;
}

function compileText(text: string, context: Context): (values: Values) => string {
  const pieces = text.split(VALUE).map((piece, at) => (at % 2 === 0 ? piece : checked(piece, context)));
  const plain = (json = ''): string => (json.startsWith('"') ? (JSON.parse(json) as string) : json);
  return (values) => pieces.map((piece, at) => (at % 2 === 0 ? piece : plain(values(piece)))).join('');
}

/** A string that is one `${name}` becomes that value, with its type. */
function compileJson(template: JsonValue, context: Context): (values: Values) => string {
  if (typeof template === 'string') {
    const [, name, , other] = WHOLE_VALUE.exec(template) ?? [];
    if (name !== undefined) {
      checked(name, context);
      const otherwise = other === undefined ? 'null' : /^-?(?:0|[1-9]\d*)$/.test(other) ? other : JSON.stringify(other);
      return (values) => values(name) ?? otherwise;
    }
    const fill = compileText(template, context);
    return (values) => JSON.stringify(fill(values));
  }
  if (!Array.isArray(template) && !isJsonObject(template)) return () => stringifyJson(template);
  const isList = Array.isArray(template);
  const members = Object.entries(template).map(([key, value]) => ({
    label: isList ? '' : `${JSON.stringify(key)}:`,
    fill: compileJson(value, context),
    isOptional: typeof value === 'string' && WHOLE_VALUE.exec(value)?.[2] !== undefined,
  }));
  return (values) => {
    const text = members
      .flatMap(({ label, fill, isOptional }) => {
        const json = fill(values);
        return isOptional && json === 'null' ? [] : label + json;
      })
      .join(',');
    return isList ? `[${text}]` : `{${text}}`;
  };
}

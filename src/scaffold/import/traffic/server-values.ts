import { compareNumbers } from '../../../base/formats/decimal/decimal.js';
import { isJsonObject, isNumber, type JsonValue, ownValue } from '../../../base/formats/json/json.js';
import { bareName, isNamedAfter } from '../../../data/model/names.js';
import { percentDecode } from '../../../stubs/url-encoding.js';
import { type Call, idInLocation, isCreate, isWrite } from './endpoints.js';
import { type Body, type Exchange, headerOf, pathOf, queryOf, valueAt } from './exchange.js';
import { isCounter } from './new-tables.js';
import type { Plan } from './plan.js';
import { replaceInBody, replaceInUrl } from './rewrite.js';
import type { Served } from './routes.js';
import { keyText } from './rows-in.js';
import type { Table } from './tables.js';
import { isTime } from './times.js';

/** In an envelope, these tell of one request. */
const OF_ONE_REQUEST = /(?:request|trace|correlation)id$|^(?:took|elapsed\w*|duration\w*|timestamp|etag)$/;

/**
 * What a server makes up, and so may differ in a replay: new keys, times, cursors and its own address. Like a client,
 * a replay goes on with the keys and cursors that the mock gave it.
 */
export class ServerValues {
  /** By table, the mock's key for each that the recording made. */
  private readonly keys = new Map<Table, Map<string, JsonValue>>();
  private readonly cursors = new Map<string, string>();
  /** The times and numbers that writes made, each after its field's name. */
  private readonly cells = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly origin: string | undefined,
    private readonly mockOrigin: string,
  ) {}

  private keyFor(name: string, value: JsonValue | undefined, own: Table | undefined): JsonValue | undefined {
    const text = keyText(value);
    for (const [table, keys] of text === undefined ? [] : this.keys) {
      const isOwn = name === table.key && (own === table || own?.children.some((child) => child.table === table));
      if (keys.has(text ?? '') && (isOwn || isNamedAfter(name, table.name, 'id') || /\D/.test(text ?? '')))
        return keys.get(text ?? '');
    }
    return undefined;
  }

  /** The request as a client of the mock would send it. */
  request({ url, sent }: Exchange, { table, endpoint, roles }: Served): { url: string; sent: Body } {
    const names = [...(table.endpoints.get(endpoint) ?? []), table.key ?? ''];
    const ids = [...endpoint.segments, '{}'].map((segment) => (segment === '{}' ? names.shift() : undefined));
    let at = 0;
    const path = pathOf(url).replace(/[^/()']+/g, (segment) => {
      const name = ids[at++];
      const made = name === undefined ? undefined : this.keyFor(name, percentDecode(segment), table);
      return made === undefined ? segment : encodeURIComponent(String(made));
    });
    const query = replaceInUrl(url.slice(pathOf(url).length), (value, name) =>
      name === roles.cursor || name === '$skiptoken'
        ? this.cursors.get(String(value))
        : this.keyFor(name, value, table),
    );
    return {
      url: path + query,
      sent: this.keys.size > 0 ? replaceInBody(sent, (value, name) => this.keyFor(name, value, table)) : sent,
    };
  }

  /** Takes note of what the mock made in answer to a call. */
  learn(call: Call, { table, roles, uses }: Served, answer: Pick<Exchange, 'answer' | 'headers'>): void {
    const bodies = [call.exchange.answer.json, answer.answer.json];
    const cursorIn = (link: JsonValue | undefined): string | null =>
      queryOf(String(link)).get(roles.cursor ?? '$skiptoken');
    const pairs = [
      uses.has('nextCursor') ? bodies.map((body) => valueAt(body, uses.get('nextCursor') ?? [])) : [],
      bodies.map((body) => cursorIn(valueAt(body, uses.get('nextUrl') ?? ['@odata.nextLink']) ?? '')),
      [call.exchange, answer].map((one) =>
        cursorIn(/<([^>]*)>[^,<]*rel="?next/.exec(headerOf(one, 'link') ?? '')?.[1]),
      ),
    ];
    for (const [real, made] of pairs) if (real && made) this.cursors.set(String(real), String(made));
    if (!isWrite(call)) return;
    const { exchange, found, given } = call;
    const located = [exchange, answer].map((one) => ({ [table.key ?? '']: idInLocation(one) ?? null }));
    const [real, made] = found ? bodies.map((body) => valueAt(body, found.path)) : located;
    this.learnRow(table, real, made, given?.rows[0], isCreate(call));
  }

  private learnRow(
    table: Table,
    real: JsonValue | undefined,
    made: JsonValue | undefined,
    given: JsonValue | undefined,
    isNew: boolean,
  ): void {
    if (!isJsonObject(real) || !isJsonObject(made)) return;
    const [key = ''] = [table.key];
    if (isNew && valueAt(given, [key]) === undefined && keyText(real[key]) && typeof real[key] === typeof made[key])
      this.keys.set(table, (this.keys.get(table) ?? new Map()).set(String(real[key]), made[key]));
    for (const { name, path } of table.columns) {
      const value = valueAt(real, path);
      const isMade = isTime(name, value) || (isNew && name !== key && isCounter(name, value));
      if (isMade && valueAt(given, path) === undefined) this.cells.add(`${path.at(-1)} ${value}`);
    }
    for (const { field, table: child } of table.children) {
      const [reals = [], mades = [], givens = []] = [real, made, given].map((row) =>
        [valueAt(row, [field]) ?? []].flat(),
      );
      for (const [at, one] of givens.entries()) this.learnRow(child, reals[at], mades[at], one, true);
    }
  }

  /** The first place where the mock's JSON is not the recorded one, or undefined. Without `at`, only addresses may differ. */
  difference(
    real: JsonValue | undefined,
    made: JsonValue | undefined,
    at: { call: Call; served: Served } | undefined,
    path: readonly string[] = [],
  ): readonly string[] | undefined {
    if (Array.isArray(real) && Array.isArray(made)) {
      if (real.length !== made.length) return path;
      for (const [index, item] of real.entries()) {
        const found = this.difference(item, made[index], at, path);
        if (found) return found;
      }
      return undefined;
    }
    if (isJsonObject(real) && isJsonObject(made)) {
      for (const key of new Set([...Object.keys(real), ...Object.keys(made)])) {
        if (at && this.plan.odataRoot !== undefined && /@odata\.(?!count$|nextLink$)/.test(key)) continue;
        const found = this.difference(ownValue(real, key), ownValue(made, key), at, [...path, key]);
        if (found) return found;
      }
      return undefined;
    }
    return this.isSame(real, made) || (at && this.isMadeUp(real, made, path, at.call, at.served)) ? undefined : path;
  }

  private isSame(real: JsonValue | undefined, made: JsonValue | undefined): boolean {
    if (typeof real === 'string' && typeof made === 'string')
      return real === made || (this.origin !== undefined && real === made.replaceAll(this.mockOrigin, this.origin));
    if (isNumber(real) && isNumber(made)) return compareNumbers(real, made) === 0;
    return real === made;
  }

  private isMadeUp(
    real: JsonValue | undefined,
    made: JsonValue | undefined,
    path: readonly string[],
    call: Call,
    { table, uses }: Served,
  ): boolean {
    const name = path.at(-1) ?? '';
    if (real === undefined || made === undefined || real === null || made === null || typeof real !== typeof made)
      return false;
    const isInRows = call.found?.path.every((key, at) => key === path[at]) && !name.startsWith('@odata.');
    if (isInRows) {
      const owners = [table, ...table.children.map((child) => child.table)];
      const isNewKey = (owner: Table): boolean =>
        keyText(made) !== undefined && keyText(this.keyFor(name, real, owner)) === keyText(made);
      return owners.some(isNewKey) || this.cells.has(`${name} ${real}`);
    }
    const [value = name === '@odata.nextLink' ? 'nextUrl' : ''] =
      [...uses].find(([, own]) => own.join('\n') === path.join('\n')) ?? [];
    // A link may spell its query in another way. The requests that follow it are compared in their turn.
    const target = (link: JsonValue): string => pathOf(String(link)).replace(/^https?:\/\/[^/]+/, '//');
    if (value.endsWith('Url')) return target(real) === target(made);
    if (value === 'nextCursor') return real !== '' && made !== '';
    return (isTime(name, real) && isTime(name, made)) || OF_ONE_REQUEST.test(bareName(name));
  }
}

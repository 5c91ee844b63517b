import {
  isJsonObject,
  type JsonObject,
  type JsonValue,
  jsonNumber,
  ownValue,
  setOwn,
  stringifyJson,
} from '../../../base/formats/json/json.js';
import { bareName, plural, singular, stemsOf } from '../../../data/model/names.js';
import { mergeFields } from '../../../data/rows/body.js';
import { columnsOf, type FieldColumn } from './columns.js';
import { type Call, type Endpoint, ID, idInLocation, isCreate, isWrite, keyOf, nameIn } from './endpoints.js';
import { groupBy, objectsIn } from './exchange.js';
import { embeddedBy } from './parameters.js';
import { isIdOf, keyText } from './rows-in.js';
import { isTime } from './times.js';

/** A row as one answer showed it. */
export interface Sighting {
  readonly call: Call;
  readonly shown: JsonObject;
  /** What its path or its parent says about it. */
  readonly implied: JsonObject;
  /** The fields that the request wrote to it. */
  readonly written: JsonObject | undefined;
}

export interface Child {
  readonly field: string;
  readonly table: Table;
  /** The child's column that holds the parent's key. */
  readonly column: string;
}

/** A table while its rows are gathered. */
export interface Table {
  readonly name: string;
  readonly key: string | undefined;
  /** Each with the fields that the ids in its path stand for. */
  readonly endpoints: Map<Endpoint, readonly string[]>;
  readonly sightings: Sighting[];
  readonly children: Child[];
  /** The key, after the fields of its parent where it is unique only there. */
  primaryKey: string[];
  /** As they were before the recording's writes, by `identityOf`. */
  readonly rows: Map<string, JsonObject>;
  /** Those that the recording's writes made. */
  readonly newRows: Map<string, JsonObject>;
  columns: FieldColumn[];
}

/** How the kind of API that was recorded shapes its rows. */
export interface Shaping {
  /** Whether an object becomes columns. */
  readonly nests: boolean;
  /** Whether a route can embed children unasked. */
  readonly embeds: boolean;
}

const fieldsOf = (rows: readonly JsonObject[]): Set<string> => new Set(rows.flatMap(Object.keys));
const asStored = (id: string): JsonValue => (/^(?:0|[1-9]\d{0,17})$/.test(id) ? jsonNumber(id) : id);

export const identityOf = ({ primaryKey }: Table, row: JsonObject): string =>
  primaryKey.length > 0 ? primaryKey.map((field) => keyText(row[field])).join('\n') : stringifyJson(row);

export const wholeRow = ({ shown, implied }: Pick<Sighting, 'shown' | 'implied'>): JsonObject => ({
  ...shown,
  ...implied,
});

export function compareCells(a: JsonValue | undefined, b: JsonValue | undefined): number {
  if (a === undefined || a === null || b === undefined || b === null) return Number(a != null) - Number(b != null);
  if (typeof a === 'string' || typeof b === 'string')
    return Number(String(a) > String(b)) - Number(String(a) < String(b));
  return Math.sign(Number(a) - Number(b));
}

/** The field that says whose rows these are: one that they have, else a new one such as `customerId`. */
function parentField(
  parent: string,
  key: string | undefined,
  pairs: readonly (readonly [JsonObject, string | undefined])[],
): string {
  const fields = [...fieldsOf(pairs.map(([row]) => row))];
  const isAbout = (field: string): boolean => stemsOf(parent).some((stem) => bareName(field).startsWith(stem));
  const fits = fields.filter((field) => field !== key && pairs.every(([row, id]) => keyText(row[field]) === id));
  const isVaried = new Set(pairs.map(([, id]) => id)).size > 1;
  const own = fits.find(isAbout) ?? fits.find((field) => isVaried || /id$/i.test(field));
  const name = fields.some((field) => field.includes('_')) ? `${singular(parent)}_id` : `${singular(parent)}Id`;
  const isTaken = fields.some((field) => field.toLowerCase() === name.toLowerCase());
  return own ?? (isTaken ? `_${name}` : name);
}

class Tables {
  readonly all: Table[] = [];
  private readonly merged = new Set<Table>();

  /** The table of one of these names that has such rows, or else a new one. */
  for(names: readonly string[], qualifier: string, key: string | undefined, rows: readonly JsonObject[]): Table {
    const fields = fieldsOf(rows.slice(0, 50));
    const isAlike = (table: Table): boolean => {
      const own = fieldsOf(table.sightings.slice(0, 50).map(({ shown }) => shown));
      const shared = [...fields].filter((field) => own.has(field)).length;
      return (
        key !== undefined &&
        table.key === key &&
        !this.merged.has(table) &&
        shared > Math.min(own.size, fields.size) * 0.6
      );
    };
    const isNamed = (table: Table, name: string): boolean =>
      plural(table.name).toLowerCase() === plural(name).toLowerCase();
    const known = this.all.find((table) => names.some((name) => isNamed(table, name)) && isAlike(table));
    if (known) return known;
    const [wanted = ''] = names;
    const isTaken = (one: string): boolean => /^sqlite_/i.test(one) || this.all.some((table) => isNamed(table, one));
    let name = isTaken(wanted) ? `${singular(qualifier)}_${wanted}`.replace(/^sqlite_/i, '').slice(0, 90) : wanted;
    for (let number = 2; isTaken(name); number++) name = `t${number}_${wanted}`;
    const table: Table = {
      name,
      key,
      endpoints: new Map(),
      sightings: [],
      children: [],
      primaryKey: [],
      rows: new Map(),
      newRows: new Map(),
      columns: [],
    };
    this.all.push(table);
    return table;
  }

  addEndpoint(endpoint: Endpoint): void {
    const { segments, name, key, calls } = endpoint;
    const pairs = calls.flatMap((call) => call.found?.rows.map((row) => [row, call] as const) ?? []);
    const outer = nameIn(segments.slice(0, -1));
    // `/products/search` lists products.
    const names = segments.includes(ID) ? [name] : [name, ...segments.map((segment) => nameIn([segment]))];
    const table = this.for(
      names,
      outer,
      key,
      pairs.map(([row]) => row),
    );
    const parents = segments.flatMap((segment, at) => (segment === ID ? nameIn(segments.slice(0, at)) : []));
    const fields: string[] = [];
    for (const [at, parent] of parents.entries()) {
      const field = parentField(
        parent,
        key,
        pairs.map(([row, call]) => [row, call.parentIds[at]]),
      );
      fields.push(fields.includes(field) ? `${field}${at + 1}` : field);
    }
    table.endpoints.set(endpoint, fields);
    const areNumbers = fields.map((_, at) =>
      calls.every(({ parentIds }) => typeof asStored(parentIds[at] ?? '') !== 'string'),
    );
    for (const call of calls) {
      const written = isWrite(call) ? (call.given?.rows[0] ?? {}) : undefined;
      const id = call.id ?? idInLocation(call.exchange);
      const unseen = written && key && id !== undefined ? [{ [key]: asStored(id) }] : [];
      for (const shown of call.found?.rows ?? unseen) {
        const ids = fields.map((field, at) => [
          field,
          areNumbers[at] ? asStored(call.parentIds[at] ?? '') : call.parentIds[at],
        ]);
        const implied = Object.fromEntries(ids.filter(([field]) => !Object.hasOwn(shown, String(field))));
        table.sightings.push({ call, shown, implied, written });
      }
    }
  }

  /** Lists in a field become a table if each row has an id, has one parent, and comes in the order of its id. */
  splitChildren(table: Table, { embeds }: Shaping): void {
    const [parentKey, further] = table.primaryKey;
    if (parentKey === undefined || further !== undefined) return;
    for (const field of fieldsOf(table.sightings.map(({ shown }) => shown))) {
      const owners = table.sightings.filter(({ shown }) => Object.hasOwn(shown, field));
      const isAsked = owners.every(({ call }) => embeddedBy(call).includes(field));
      const isListOfRows = ({ shown }: Sighting): boolean =>
        Array.isArray(shown[field]) && shown[field].every(isJsonObject);
      if (!(embeds || isAsked) || !/^\p{L}[\p{L}\p{N}_]*$/u.test(field) || !owners.every(isListOfRows)) continue;
      const lists = owners.map(({ shown }) => objectsIn(shown[field]));
      const key = keyOf(field, lists);
      if (key === undefined || !(isIdOf(field, key) || /id$/i.test(key))) continue;
      const pairs = owners.flatMap(({ shown }, at) =>
        (lists[at] ?? []).map((row) => [row, keyText(shown[parentKey])] as const),
      );
      const hasOneParent = [...groupBy(pairs, ([row]) => keyText(row[key])).values()].every((same) =>
        same.every(([, id]) => id === same[0]?.[1]),
      );
      const isSorted = lists.every((rows) =>
        rows.every((row, at) => at === 0 || compareCells(rows[at - 1]?.[key], row[key]) < 0),
      );
      if (!hasOneParent || !isSorted) continue;

      this.merged.add(table);
      const child = this.for([field.slice(0, 60)], table.name, key, lists.flat());
      const column = parentField(table.name, key, pairs);
      table.children.push({ field, table: child, column });
      for (const [at, { call, shown, written }] of owners.entries()) {
        for (const row of lists[at] ?? []) {
          const implied = Object.hasOwn(row, column) ? {} : { [column]: shown[parentKey] ?? null };
          child.sightings.push({
            call,
            shown: row,
            implied,
            written: written && Object.hasOwn(written, field) ? row : undefined,
          });
        }
      }
    }
  }

  finish(table: Table, shaping: Shaping): void {
    table.sightings.sort((a, b) => a.call.time - b.call.time);
    table.primaryKey = primaryKeyOf(table);
    this.splitChildren(table, shaping);
    this.merged.add(table);
    table.columns = columnsOf(mergeRows(table), shaping.nests);
  }
}

function primaryKeyOf({ key, sightings, endpoints }: Table): string[] {
  if (key === undefined) return [];
  const sameKey = [...groupBy(sightings.map(wholeRow), (row) => keyText(row[key])).values()];
  const isScope = (field: string): boolean =>
    sameKey.some((rows) => new Set(rows.flatMap((row) => keyText(row[field]) ?? [])).size > 1);
  const [first = [], ...others] = endpoints.values();
  return [...first.filter((field) => others.every((fields) => fields.includes(field)) && isScope(field)), key];
}

/**
 * A field keeps the first value that was seen. What a write set, or a time that it made, was not there before.
 * It gives rows that show every field that the table must have.
 */
function mergeRows(table: Table): JsonObject[] {
  const laterStates: JsonObject[] = [];
  const { rows, newRows, children, primaryKey } = table;
  const writtenFields = new Map<string, Set<string>>();
  const repeats = new Map<string, number>();
  for (const sighting of table.sightings) {
    const { call, written } = sighting;
    const whole = wholeRow(sighting);
    let identity = identityOf(table, whole);
    if (primaryKey.length === 0) {
      // Equal rows of one answer are several rows.
      const repeat = repeats.get(`${call.time} ${identity}`) ?? 0;
      repeats.set(`${call.time} ${identity}`, repeat + 1);
      identity += repeat || '';
    }
    const isChild = call.found !== undefined && call.found.rows[0] !== sighting.shown;
    const isNew =
      newRows.has(identity) || (!rows.has(identity) && written !== undefined && (isCreate(call) || isChild));
    if (written)
      writtenFields.set(identity, new Set([...(writtenFields.get(identity) ?? []), ...Object.keys(written)]));
    if (isNew && !newRows.has(identity)) newRows.set(identity, {});
    if (!call.found) continue;
    const known = (isNew ? newRows : rows).get(identity);
    const changed = known && !isNew ? writtenFields.get(identity) : undefined;
    const asked = embeddedBy(call);
    const [row, later]: [JsonObject, JsonObject] = [{}, {}];
    for (const [field, value] of Object.entries(whole)) {
      const isRelation = asked.includes(field) && (Array.isArray(value) || isJsonObject(value));
      if (isRelation || children.some((child) => child.field === field)) continue;
      const isLater =
        changed && (changed.has(field) || isTime(field, value)) && ownValue(known ?? {}, field) === undefined;
      setOwn(isLater ? later : row, field, value);
    }
    (isNew ? newRows : rows).set(identity, known ? { ...known, ...mergeFields(row, known) } : row);
    if (Object.keys(later).length > 0) laterStates.push({ ...row, ...later });
  }
  return [...rows.values(), ...newRows.values(), ...laterStates].filter((row) => Object.keys(row).length > 0);
}

/** The rows of all answers, merged by key. */
export function findTables(endpoints: readonly Endpoint[], shaping: Shaping): Table[] {
  const tables = new Tables();
  for (const endpoint of endpoints) tables.addEndpoint(endpoint);
  // Children join the list as it is walked.
  for (const table of tables.all) tables.finish(table, shaping);
  return tables.all.filter(({ columns }) => columns.length > 0);
}

import { parseIsoMoment } from '../../base/formats/dates/instant.js';
import type { Page, Row } from '../../data/rows/read.js';
import { versionOf } from '../../data/rows/row-api.js';
import type { Query } from './bind/bind-options.js';
import { type EntitySet, NAMESPACE, type Property } from './service.js';

/** How the client wants its JSON. */
export interface Format {
  readonly metadata: 'minimal' | 'full' | 'none';
  /** `IEEE754Compatible`: numbers are in quotes, so that no parser rounds them. */
  readonly quotesNumbers: boolean;
  readonly hasEtags: boolean;
  /** The service's URL, with a slash at the end. */
  readonly root: string;
}

const DATE_TIME_OFFSET = /^\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)$/;

/** A file has many ways to write a timestamp, and OData one. One with no zone is in UTC. */
function dateTimeOffset(text: string): string {
  const moment = DATE_TIME_OFFSET.test(text) ? undefined : parseIsoMoment(text);
  if (!moment) return text;
  const { clock, offset } = moment;
  const fraction = /[.,](\d*[1-9])/.exec(text)?.[1];
  const zone = offset ? (offset < 0 ? '-' : '+') + new Date(Math.abs(offset)).toISOString().slice(11, 16) : 'Z';
  return `${new Date(clock).toISOString().slice(0, -5)}${fraction ? `.${fraction}` : ''}${zone}`;
}

/** A value with no quotes, as `$value` gives it. Undefined for a null. */
export function rawValue(row: Row, { type, position }: Property): string | undefined {
  if (row.cells[position] === null) return undefined;
  if (type === 'integer' || type === 'decimal' || type === 'json') return row.jsonAt(position);
  const { text } = row.datumAt(position);
  return type === 'timestamp' ? dateTimeOffset(text) : text;
}

export function valueJson(row: Row, property: Property, { quotesNumbers }: Format): string {
  const { type, position } = property;
  if (row.cells[position] === null) return 'null';
  if (type === 'timestamp') return JSON.stringify(rawValue(row, property));
  const json = row.jsonAt(position) ?? 'null';
  return quotesNumbers && (type === 'integer' || type === 'decimal') ? `"${json}"` : json;
}

/** `orders(1)`, percent-encoded. */
export function entityPath({ name, key }: EntitySet, row: Row): string {
  const parts = key.map((property) => {
    const text = rawValue(row, property);
    const literal = text !== undefined && property.type === 'text' ? `'${text.replaceAll("'", "''")}'` : text;
    return (key.length > 1 ? `${encodeURIComponent(property.name)}=` : '') + encodeURIComponent(literal ?? 'null');
  });
  return `${encodeURIComponent(name)}(${parts.join(',')})`;
}

export const etagOf = (row: Row): string => `W/"${versionOf(row)}"`;

/** The first member of an answer, with its comma. */
export function contextMember(fragment: string, { metadata, root }: Format): string {
  return metadata === 'none' ? '' : `"@odata.context":${JSON.stringify(`${root}$metadata#${fragment}`)},`;
}

export const contextOf = ({ set, selectList }: Query): string => (selectList ? `${set.name}(${selectList})` : set.name);

/** With its comma. `name` is empty for the answer's own collection. */
export function countMember(name: string, { total }: Page, { quotesNumbers }: Format): string {
  return total === undefined ? '' : `"${name}@odata.count":${quotesNumbers ? `"${total}"` : total},`;
}

export function entitiesJson(rows: readonly Row[], query: Query, format: Format): string {
  return `[${rows.map((row) => `{${entityMembers(row, query, format)}}`).join(',')}]`;
}

/** An identifier needs no escape. */
export function entityMembers(row: Row, query: Query, format: Format): string {
  let json = format.metadata === 'full' ? fullMetadata(row, query.set, format) : '';
  if (format.hasEtags && format.metadata !== 'none') json += `"@odata.etag":${JSON.stringify(etagOf(row))},`;
  let comma = '';
  for (const property of query.properties) {
    json += `${comma}"${property.name}":${valueJson(row, property, format)}`;
    comma = ',';
  }
  for (const [at, { navigation, query: inner }] of query.expanded.entries()) {
    const { name, relation } = navigation;
    const page = row.embedded[at] as Page;
    const [parent] = page.rows;
    if (relation.kind === 'parent') json += `,"${name}":${parent ? `{${entityMembers(parent, inner, format)}}` : null}`;
    else json += `,${countMember(name, page, format)}"${name}":${entitiesJson(page.rows, inner, format)}`;
  }
  return json;
}

function fullMetadata(row: Row, set: EntitySet, { root }: Format): string {
  const id = root + entityPath(set, row);
  const members = [
    ['@odata.type', `#${NAMESPACE}.${set.typeName}`],
    ['@odata.id', id],
    ['@odata.editLink', id],
    ...[...set.navigations.keys()].map((name) => [`${name}@odata.navigationLink`, `${id}/${encodeURIComponent(name)}`]),
  ];
  return members.map(([name, value]) => `"${name}":${JSON.stringify(value)},`).join('');
}

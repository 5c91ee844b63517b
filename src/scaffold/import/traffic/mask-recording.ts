import { type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { maskedColumns, openMasker } from '../mask.js';
import { type Recording, valueAt } from './exchange.js';
import { replaceInRecording, textReplacer } from './rewrite.js';
import { type Table, wholeRow } from './tables.js';

/** A shorter text may be part of any word, so it is replaced only where it is a whole value. */
const SHORTEST_INSIDE = 6;

/** Replaces the values of these columns in the whole recording, so that no fixed stub or URL keeps one. */
export async function maskRecording(
  recording: Recording,
  tables: readonly Table[],
  names: readonly string[],
): Promise<Recording> {
  const all = tables.flatMap((own) => own.columns.map((column) => ({ ...column, table: own.name, own })));
  const masker = await openMasker();
  const texts = new Map<string, string>();
  /** A number or a list is replaced only in a field of the column's name. */
  const others = new Map<string, JsonValue>();
  const fields = new Set<string>();
  for (const column of maskedColumns(
    names.map((name) => name.replace(/(?<=\..*)\./g, '__')),
    all,
  )) {
    const rows = column.own.sightings.flatMap((sighting) => [wholeRow(sighting), sighting.written]);
    const samples = rows.map((row) => valueAt(row, column.path) ?? null).filter((value) => value !== null);
    const mask = masker({ ...column, samples }, samples.length);
    const field = column.path.at(-1) ?? '';
    fields.add(field);
    for (const real of samples) {
      if (typeof real === 'string') texts.set(real, String(mask(real)));
      else others.set(`${field} ${stringifyJson(real)}`, mask(real));
    }
  }
  const inside = textReplacer(texts, SHORTEST_INSIDE);
  return replaceInRecording(recording, (value, name) => {
    if (typeof value !== 'string') return fields.has(name) ? others.get(`${name} ${stringifyJson(value)}`) : undefined;
    return texts.get(value) ?? inside(value);
  });
}

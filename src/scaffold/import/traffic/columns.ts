import { isIsoCell } from '../../../base/formats/dates/spellings.js';
import { isJsonObject, isNumber, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { fieldPath } from '../../../data/model/names.js';
import type { NewColumn } from '../../description.js';

/** A column, with the keys that lead to its value in a row. */
export interface FieldColumn extends NewColumn {
  readonly path: readonly string[];
}

const DEEPEST = 3;
/** An object with more keys than this is taken for a dictionary, whose keys are data. */
const MOST_INNER_FIELDS = 60;

function typeOf(values: readonly JsonValue[]): NewColumn['type'] {
  const all = (test: (value: JsonValue) => boolean): boolean => values.every(test);
  if (values.length === 0) return 'json';
  if (all((value) => typeof value === 'boolean')) return 'boolean';
  if (all(isNumber)) return all((value) => /^-?\d{1,18}$/.test(String(value))) ? 'integer' : 'decimal';
  if (!all((value) => typeof value === 'string')) return 'json';
  return all((value) => isIsoCell(String(value), false)) ? 'date' : 'text';
}

function valuesByField(objects: readonly JsonObject[]): Map<string, JsonValue[]> {
  const fields = new Map<string, JsonValue[]>();
  for (const [field, value] of objects.flatMap((object) => Object.entries(object))) {
    if (!fields.has(field)) fields.set(field, []);
    fields.get(field)?.push(value);
  }
  return fields;
}

/** An object that every row has becomes columns such as `address__city`. Any other is one `json` cell. */
export function columnsOf(rows: readonly JsonObject[], nests: boolean, above: readonly string[] = []): FieldColumn[] {
  const names = new Set<string>();
  return [...valuesByField(rows)].flatMap(([field, values]): FieldColumn[] => {
    const path = [...above, field];
    const name = path.join('__');
    // Such a field would be served under another name, so the replay keeps its answers fixed.
    if (
      field.trim() !== field ||
      field === '' ||
      fieldPath(name).length !== path.length ||
      names.has(name.toLowerCase())
    )
      return [];
    names.add(name.toLowerCase());
    const objects = values.filter(isJsonObject).filter((object) => Object.keys(object).length > 0);
    const inner =
      nests && objects.length === rows.length && path.length < DEEPEST ? [...valuesByField(objects).keys()] : [];
    const isPlain = (key: string): boolean => /^\p{L}[\p{L}\p{N}]*(?:[_-][\p{L}\p{N}]+)*$/u.test(key);
    if (inner.length > 0 && inner.length <= MOST_INNER_FIELDS && !field.endsWith('_') && inner.every(isPlain))
      return columnsOf(objects, nests, path);
    return [{ name, path, type: typeOf(values.filter((value) => value !== null)) }];
  });
}

import { MockError } from '../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, ownValue, setOwn } from '../../base/formats/json/json.js';
import type { TableModel } from '../../data/model/model.js';
import type { ApiCall } from '../../data/rows/protocol.js';
import type { Resource } from './resource.js';

const FORM_FIELD = 'request.form.';

/** What a write sends, less the style's envelope. A stub that says what it does and sets needs no body. */
export function rowIn({ table, style, operation, set }: Resource, call: ApiCall): JsonValue {
  if (operation && set.size > 0 && call.run.body().isEmpty) return {};
  return style.requestPath.reduce<JsonValue>(
    (outer, key) => {
      const inner = isJsonObject(outer) ? ownValue(outer, key) : undefined;
      if (inner !== undefined) return inner;
      throw new MockError(`the body has no "${style.requestPath.join('.')}", which holds the row.`, 400);
    },
    bodyOf(table, call),
  );
}

/** The body as JSON, whatever its Content-Type says, since curl calls everything a form. Else its form's fields. */
export function bodyOf(table: TableModel, { request, run }: ApiCall): JsonValue {
  const text = request.bodyText();
  const mayBeForm = !/^\s*[[{"]/.test(text) && text.includes('=');
  const names = mayBeForm ? (request.names?.() ?? []).filter((name) => name.startsWith(FORM_FIELD)) : [];
  if (run.body().isEmpty)
    throw new MockError(`the body is empty. Send a JSON object, with the fields of one row of ${table.name}.`, 400);
  if (names.length === 0) return run.body().json();
  const fields: JsonObject = {};
  for (const name of names.map((one) => one.slice(FORM_FIELD.length))) {
    const values = request.form(name) ?? [];
    // `address[city]` is `address.city`, and `tags[]` a list.
    const path = table.column(name)
      ? [name]
      : name
          .replace(/\[\]$/, '')
          .split(/\]?\[|\]$|\./)
          .filter((key) => key !== '');
    const type = table.column(path.join('.'))?.type;
    const [only = ''] = values;
    const isList = values.length > 1 || name.endsWith('[]');
    // A form cannot say null.
    put(fields, path, isList ? [...values] : only === '' && type !== undefined && type !== 'text' ? null : only);
  }
  return fields;
}

function put(object: JsonObject, [key = '', ...rest]: readonly string[], value: JsonValue): void {
  const known = ownValue(object, key);
  const inner = isJsonObject(known) ? known : {};
  if (rest.length > 0) put(inner, rest.slice(0, 20), value);
  setOwn(object, key, rest.length > 0 ? inner : value);
}

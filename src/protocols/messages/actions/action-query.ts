import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import type { CsvEndpoint, DataService } from '../../../data/data-service.js';
import { tokenize } from '../../../data/sql/tokens.js';
import { parseTemplate } from '../../../data/transformer/placeholders.js';
import { digestOf } from './last-results.js';

/** The SQL of an action. */
export interface ActionQuery {
  readonly endpoint: CsvEndpoint;
  /** Equal for actions with the same query, whatever template each puts around the result. */
  readonly key: string;
  readonly writes: boolean;
}

/** These say how a result is sent, not what it is. */
const WORDING_KEYS = ['structure', 'noLines', 'stream'];
const SQL_KEYS = ['query', 'conditionQuery'];
const WRITES = ['INSERT', 'UPDATE', 'DELETE'];

/** Undefined for any other value, such as a subquery that happens to be called "query". */
function sqlOf(key: string, value: JsonValue): string | undefined {
  const lines = [value].flat();
  return SQL_KEYS.includes(key) && lines.every((line) => typeof line === 'string') ? lines.join(' ') : undefined;
}

function isWrite(sql: string): boolean {
  try {
    return tokenize(parseTemplate(sql).texts.join(' 0 ')).some(({ key }) => WRITES.includes(key));
  } catch {
    // A faulty query never runs, and its endpoint reports the fault.
    return false;
  }
}

function hasWrite(value: JsonValue, key = ''): boolean {
  const sql = sqlOf(key, value);
  if (sql !== undefined) return isWrite(sql);
  if (Array.isArray(value)) return value.some((item) => hasWrite(item));
  return isJsonObject(value) && Object.entries(value).some(([name, item]) => hasWrite(item, name));
}

export function compileActionQuery(parameters: JsonObject, origin: string, data: DataService): ActionQuery {
  const asked = Object.entries(parameters)
    .filter(([key]) => !WORDING_KEYS.includes(key))
    .map(([key, value]): [string, JsonValue] => [key, sqlOf(key, value) ?? value])
    .sort(([one], [other]) => (one < other ? -1 : 1));
  return {
    endpoint: data.endpoint(parameters, origin),
    key: digestOf(stringifyJson(asked)),
    writes: hasWrite(Object.fromEntries(asked)),
  };
}

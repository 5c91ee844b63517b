import { type JsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import type { ReferenceSetting } from '../../data/model/table.js';
import type { ModelReport, ReferenceReport } from '../admin-types.js';
import { tryJson } from '../exact-json.js';

type ColumnType = ModelReport['columns'][number]['type'];

/** A column's settings, as the configuration has them. */
export interface ColumnSettings {
  readonly reference?: string | ReferenceSetting | null | undefined;
  readonly rule?: JsonObject | undefined;
}

/** Empty text leaves a key out. */
export type ReferenceFields = Readonly<Record<keyof ReferenceSetting, string>>;

/** What has been typed. All that is not here stays as the configuration has it. */
export interface ColumnDraft {
  /** The entity tag of the settings when the typing began. */
  readonly tag: string;
  readonly reference?: ReferenceFields;
  readonly rule: Readonly<Record<string, string | boolean>>;
}

export interface RuleField {
  readonly keyword: string;
  readonly label: string;
  /** A `value` is of the column's type, and `values` has one on each line. */
  readonly kind: 'number' | 'text' | 'value' | 'values';
  /** The types that it says something of. Without this, all. */
  readonly types?: readonly ColumnType[];
  readonly placeholder?: string;
}

export const RULE_FIELDS: readonly RuleField[] = [
  { keyword: 'enum', label: 'One of', kind: 'values', placeholder: 'One value on each line' },
  { keyword: 'minimum', label: 'Minimum', kind: 'number', types: ['integer', 'decimal'] },
  { keyword: 'maximum', label: 'Maximum', kind: 'number', types: ['integer', 'decimal'] },
  { keyword: 'minLength', label: 'Shortest', kind: 'number', types: ['text'], placeholder: 'Characters' },
  { keyword: 'maxLength', label: 'Longest', kind: 'number', types: ['text'], placeholder: 'Characters' },
  { keyword: 'pattern', label: 'Pattern', kind: 'text', types: ['text'], placeholder: 'A regular expression' },
  { keyword: 'format', label: 'Format', kind: 'text', types: ['text'], placeholder: 'email, uri, uuid…' },
  { keyword: 'default', label: 'Default', kind: 'value', placeholder: 'For a new row that brings none' },
  { keyword: 'defaultSql', label: 'Default by SQL', kind: 'text', placeholder: 'CURRENT_TIMESTAMP' },
];

const isText = (type: ColumnType): boolean => !['integer', 'decimal', 'boolean', 'json'].includes(type);

export function fieldText({ kind }: RuleField, value: JsonValue | undefined, type: ColumnType): string {
  const textOf = (one: JsonValue): string =>
    typeof one === 'string' && (kind === 'text' || isText(type)) ? one : stringifyJson(one);
  if (value === undefined) return '';
  return kind === 'values' && Array.isArray(value) ? value.map(textOf).join('\n') : textOf(value);
}

function fieldValue({ kind, label }: RuleField, typed: string, type: ColumnType): JsonValue {
  const parsed = (text: string): JsonValue => {
    if (kind === 'text' || (kind !== 'number' && isText(type))) return text;
    const value = tryJson(text);
    if (value !== undefined) return value;
    const wanted =
      kind !== 'number' && type === 'boolean'
        ? 'true or false'
        : kind !== 'number' && type === 'json'
          ? 'JSON'
          : 'a plain number';
    throw new Error(`${label}: "${text}" is not ${wanted}.`);
  };
  return kind === 'values'
    ? typed.split('\n').flatMap((line) => (line.trim() === '' ? [] : [parsed(line.trim())]))
    : parsed(typed);
}

/** The setting, or else the reference that was guessed or that a script declares. */
export function referenceFields(
  { reference }: ColumnSettings,
  inService: ReferenceReport | undefined,
  parentKey: string | undefined,
): ReferenceFields {
  const none = { table: '', column: '', as: '', inverse: '', onDelete: '' };
  if (reference !== undefined)
    return { ...none, ...(typeof reference === 'string' ? { table: reference } : reference) };
  if (!inService) return none;
  const column = inService.parentColumns.join(',');
  return {
    ...none,
    table: inService.table,
    column: column === parentKey ? '' : column,
    onDelete: inService.onDelete ?? '',
  };
}

function referenceOf({ table, ...rest }: ReferenceFields): ColumnSettings['reference'] {
  const given = Object.entries(rest).flatMap(([key, text]) => (text.trim() === '' ? [] : [[key, text.trim()]]));
  if (table === '') return null;
  return given.length === 0 ? table : { table, ...Object.fromEntries(given) };
}

/** The settings with what was typed laid over them. Throws for a field that cannot be read. */
export function settingsWith(settings: ColumnSettings, draft: ColumnDraft, type: ColumnType): ColumnSettings {
  const rule = { ...settings.rule };
  for (const [keyword, typed] of Object.entries(draft.rule)) {
    const field = RULE_FIELDS.find((one) => one.keyword === keyword);
    if (typed === false || String(typed).trim() === '') delete rule[keyword];
    else rule[keyword] = field ? fieldValue(field, String(typed), type) : true;
  }
  return {
    reference: draft.reference ? referenceOf(draft.reference) : settings.reference,
    rule: Object.keys(rule).length > 0 ? rule : undefined,
  };
}

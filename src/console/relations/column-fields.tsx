import type { VNode } from 'preact';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import type { ModelReport, ReferenceReport } from '../admin-types.js';
import { Checkbox, Select, TextArea, TextInput } from '../parts/form.js';
import { type ColumnDraft, fieldText, type ReferenceFields, RULE_FIELDS } from './column-draft.js';

const ON_DELETE = {
  '': 'Nothing: it is not enforced',
  restrict: 'Refuse, while these rows exist',
  cascade: 'Delete these rows too',
  setNull: 'Empty this column',
};
const FLAGS = { required: 'Required', unique: 'Unique' };

const choicesOf = (names: readonly string[]): Record<string, string> =>
  Object.fromEntries(names.filter(Boolean).map((name) => [name, name]));

interface ReferenceProps {
  readonly fields: ReferenceFields;
  readonly tables: readonly ModelReport[];
  readonly inService: ReferenceReport | undefined;
  onChange(fields: ReferenceFields): void;
}

export function ReferenceInputs({ fields, tables, inService, onChange }: ReferenceProps): VNode {
  const parent = tables.find(({ name }) => name.toLowerCase() === fields.table.toLowerCase());
  const table = parent?.name ?? fields.table;
  const usual = inService?.table === table ? inService : undefined;
  const setter =
    (key: keyof ReferenceFields) =>
    (value: string): void =>
      onChange({ ...fields, [key]: value });
  return (
    <>
      <span>Refers to</span>
      <Select
        label="Refers to"
        value={table}
        choices={{ '': 'No table', ...choicesOf([...tables.map(({ name }) => name), table]) }}
        onChange={(chosen): void => onChange({ ...fields, table: chosen, column: '' })}
      />
      {table !== '' && (
        <>
          <span>By</span>
          <Select
            label="By"
            value={fields.column}
            choices={{
              '': parent?.key.length ? `Its key, ${parent.key.join(', ')}` : 'Choose a column',
              ...choicesOf([...(parent?.columns ?? []).map(({ name }) => name), fields.column]),
            }}
            onChange={setter('column')}
          />
          <span>On delete</span>
          <Select label="On delete" value={fields.onDelete} choices={ON_DELETE} onChange={setter('onDelete')} />
          <span>Parent's name</span>
          <TextInput
            label="Parent's name"
            placeholder={usual?.as ?? 'In embed and filters'}
            value={fields.as}
            onChange={setter('as')}
          />
          <span>Children's name</span>
          <TextInput
            label="Children's name"
            placeholder={usual?.inverse ?? 'In embed and filters'}
            value={fields.inverse}
            onChange={setter('inverse')}
          />
        </>
      )}
    </>
  );
}

interface RuleProps {
  readonly type: ModelReport['columns'][number]['type'];
  readonly rule: JsonObject;
  readonly typed: ColumnDraft['rule'];
  onChange(typed: ColumnDraft['rule']): void;
}

export function RuleInputs({ type, rule, typed, onChange }: RuleProps): VNode {
  const fields = RULE_FIELDS.filter(({ keyword, types }) => keyword in rule || (types?.includes(type) ?? true));
  const others = Object.entries(rule).filter(
    ([keyword]) => !(keyword in FLAGS) && !fields.some((field) => field.keyword === keyword),
  );
  const set = (keyword: string, value: string | boolean): void => onChange({ ...typed, [keyword]: value });
  return (
    <>
      <span>It is</span>
      <div class="choices">
        {Object.entries(FLAGS).map(([keyword, label]) => (
          <Checkbox
            key={keyword}
            label={label}
            checked={(typed[keyword] ?? rule[keyword]) === true}
            onChange={(is): void => set(keyword, is)}
          />
        ))}
      </div>
      {fields.flatMap((field) => {
        const { keyword, label, placeholder } = field;
        const Input = field.kind === 'values' ? TextArea : TextInput;
        const value = String(typed[keyword] ?? fieldText(field, rule[keyword], type));
        return [
          <span key={label}>{label}</span>,
          <Input
            key={keyword}
            label={label}
            placeholder={placeholder}
            value={value}
            onChange={(text): void => set(keyword, text)}
          />,
        ];
      })}
      {others.length > 0 && (
        <>
          <span>Also</span>
          <span class="mono">{stringifyJson(Object.fromEntries(others)).slice(1, -1)}</span>
        </>
      )}
    </>
  );
}

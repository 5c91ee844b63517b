import type { VNode } from 'preact';
import type { TableReport } from '../admin-types.js';
import { Checkbox, Select, TextArea, TextInput } from '../parts/form.js';
import { type Endpoint, endpointOf, hasPattern, listPathOf } from './endpoint.js';
import { METHODS } from './request-draft.js';

interface FieldsProps {
  readonly endpoint: Endpoint;
  readonly tables: readonly TableReport[];
  onChange(endpoint: Endpoint): void;
}

type TextKey = 'name' | 'method' | 'path' | 'status' | 'contentType' | 'body' | 'delay';

const SOURCES = { table: 'The rows of a table', fixed: 'A fixed answer', other: 'What its JSON says' };
const ROWS = { list: 'A list: GET reads it, POST adds a row', item: 'One row: GET, PUT, PATCH or DELETE it' };

const choicesOf = (names: readonly string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, name]));

function bound({ endpoint, onChange }: FieldsProps, key: TextKey): { value: string; onChange(value: string): void } {
  return { value: endpoint[key], onChange: (value): void => onChange({ ...endpoint, [key]: value }) };
}

/** A path that was only suggested follows the table. */
function withTable(endpoint: Endpoint, table: string): Endpoint {
  const [suggested, { path }] = [listPathOf(endpoint.table), endpoint];
  const follows = path === '' || path === suggested;
  const method = path === '' ? 'ANY' : endpoint.method;
  return { ...endpoint, source: 'table', table, embed: [], method, path: follows ? listPathOf(table) : path };
}

function relationsOf(table: string, tables: readonly TableReport[]): string[] {
  return tables.flatMap(({ name, references = [] }) =>
    references.flatMap(({ table: parent, as, inverse }) => [
      ...(name === table && as ? [as] : []),
      ...(parent === table && inverse ? [inverse] : []),
    ]),
  );
}

function TableFields({ endpoint, tables, onChange }: FieldsProps): VNode {
  const { table, path, embed } = endpoint;
  const key = tables.find(({ name }) => name === table)?.primaryKey ?? [];
  const keyPath = key.length <= 1 ? '/{id}' : key.map((column) => `/{${column}}`).join('');
  const isItem = path.includes('{id}') || (key.length > 0 && key.every((column) => path.includes(`{${column}}`)));
  const chooseRows = (rows: string): void =>
    onChange({
      ...endpoint,
      path: rows === 'item' ? path.replace(/\/$/, '') + keyPath : path.replace(/(?:\/\{[^{}]*\})+$/, ''),
    });
  const relations = [...new Set([...relationsOf(table, tables), ...embed])];
  const toggle = (name: string, isOn: boolean): void =>
    onChange({ ...endpoint, embed: relations.filter((other) => (other === name ? isOn : embed.includes(other))) });
  return (
    <>
      <span>Table</span>
      <Select
        label="Table"
        value={table}
        choices={choicesOf([...tables.map(({ name }) => name), table])}
        onChange={(name): void => onChange(withTable(endpoint, name))}
      />
      <span>Rows</span>
      <Select label="Rows" value={isItem ? 'item' : 'list'} choices={ROWS} onChange={chooseRows} />
      {relations.length > 0 && <span>Also include</span>}
      {relations.length > 0 && (
        <div class="choices">
          {relations.map((name) => (
            <Checkbox
              key={name}
              label={name}
              checked={embed.includes(name)}
              onChange={(isOn): void => toggle(name, isOn)}
            />
          ))}
        </div>
      )}
    </>
  );
}

function FixedFields(props: FieldsProps): VNode {
  return (
    <>
      <span>Status</span>
      <TextInput label="Status" {...bound(props, 'status')} />
      <span>Content type</span>
      <TextInput label="Content type" placeholder="None" {...bound(props, 'contentType')} />
      <span>Body</span>
      <TextArea label="Body" rows={8} {...bound(props, 'body')} />
    </>
  );
}

export function EndpointFields(props: FieldsProps): VNode {
  const { endpoint, tables, onChange } = props;
  const { source, method } = endpoint;
  const offered = {
    table: tables.length > 0 || source === 'table',
    fixed: true,
    other: endpointOf(endpoint.base).source === 'other',
  };
  const sources = Object.entries(SOURCES).filter(([key]) => offered[key as Endpoint['source']]);
  const chooseSource = (chosen: string): void =>
    onChange(
      chosen === 'table' && endpoint.table === ''
        ? withTable(endpoint, tables[0]?.name ?? '')
        : { ...endpoint, source: chosen as Endpoint['source'] },
    );
  const pathLabel = hasPattern(endpoint) ? 'Path pattern' : 'Path';
  return (
    <div class="fields endpoint">
      <span>Method</span>
      <Select label="Method" choices={choicesOf(['ANY', ...METHODS, method])} {...bound(props, 'method')} />
      <span>{pathLabel}</span>
      <TextInput
        label={pathLabel}
        placeholder="/orders, or /orders/{id} for any one value there"
        {...bound(props, 'path')}
      />
      <span>Answer with</span>
      <Select label="Answer with" value={source} choices={Object.fromEntries(sources)} onChange={chooseSource} />
      {source === 'table' && <TableFields {...props} />}
      {source === 'fixed' && <FixedFields {...props} />}
      <span>Delay (ms)</span>
      <TextInput label="Delay (ms)" placeholder="None" {...bound(props, 'delay')} />
      <span>Name</span>
      <TextInput label="Name" placeholder="None" {...bound(props, 'name')} />
    </div>
  );
}

import type { VNode } from 'preact';
import { isNumber, type JsonObject, ownValue, stringifyJson } from '../../base/formats/json/json.js';
import { useRole } from '../access/session.js';
import { admin, getting } from '../admin-api.js';
import type { TableChanges } from '../admin-types.js';
import { ConfirmButton } from '../parts/buttons.js';
import { Cell, cellText } from '../parts/grid.js';
import { Card } from '../parts/http.js';
import { Empty, ErrorNotice } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { link } from '../route.js';
import type { ViewProps } from '../view.js';
import { counted, digits } from '../wording.js';

const SHOWN_OF_EACH_KIND = 100;
const KINDS = { inserted: 'success', updated: 'warning', deleted: 'error' } as const;
const KIND_NAMES = ['inserted', 'updated', 'deleted'] as const;

interface RowProps {
  readonly kind: keyof typeof KINDS;
  readonly columns: readonly string[];
  readonly row: JsonObject;
  readonly before?: JsonObject;
}

function ChangedRow({ kind, columns, row, before = row }: RowProps): VNode {
  return (
    <tr>
      <th scope="row">
        <span class={`badge ${KINDS[kind]}`}>{kind}</span>
      </th>
      {columns.map((name) => {
        const [was, now] = [ownValue(before, name) ?? null, ownValue(row, name) ?? null];
        if (stringifyJson(was) === stringifyJson(now)) return <Cell key={name} value={now} />;
        return (
          <td key={name} class={`changed ${isNumber(now ?? was) ? 'numeric' : ''}`}>
            <del class={was === null ? 'error null' : 'error'}>{cellText(was) || '""'}</del> →{' '}
            <ins class={now === null ? 'success null' : 'success'}>{cellText(now) || '""'}</ins>
          </td>
        );
      })}
      <td class="filler" />
    </tr>
  );
}

function TableCard({ name, order, changes }: { name: string; order: readonly string[]; changes: TableChanges }): VNode {
  const { inserted, updated, deleted } = changes;
  const sample = inserted[0] ?? updated[0]?.after ?? deleted[0] ?? {};
  // An object puts keys such as "2024" first.
  const columns = Object.keys(sample).sort((a, b) => order.indexOf(a) - order.indexOf(b));
  const some = <T,>(rows: readonly T[]): T[] => rows.slice(0, SHOWN_OF_EACH_KIND);
  const hidden = KIND_NAMES.reduce((sum, kind) => sum + Math.max(changes[kind].length - SHOWN_OF_EACH_KIND, 0), 0);
  const counts = KIND_NAMES.filter((kind) => changes[kind].length > 0).map(
    (kind) => `${digits(changes[kind].length)} ${kind}`,
  );
  return (
    <Card title={name} aside={<span class="muted">{counts.join(', ')}</span>}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <div class="grid" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <td />
              {columns.map((column) => (
                <th key={column} scope="col" class={isNumber(ownValue(sample, column)) ? 'numeric' : undefined}>
                  {column}
                </th>
              ))}
              <td class="filler" />
            </tr>
          </thead>
          <tbody>
            {some(inserted).map((row, at) => (
              <ChangedRow key={`inserted ${at}`} kind="inserted" columns={columns} row={row} />
            ))}
            {some(updated).map(({ before, after }, at) => (
              <ChangedRow key={`updated ${at}`} kind="updated" columns={columns} row={after} before={before} />
            ))}
            {some(deleted).map((row, at) => (
              <ChangedRow key={`deleted ${at}`} kind="deleted" columns={columns} row={row} />
            ))}
          </tbody>
        </table>
      </div>
      {hidden > 0 && (
        <p class="remark">
          And {counted(hidden, 'more row')}, which <code>GET /__admin/csv/changes</code> gives.
        </p>
      )}
    </Card>
  );
}

export function ChangesView({ folder, onChanged }: ViewProps): VNode {
  const { value, error } = useRemote(getting<{ tables: Record<string, TableChanges> }>('csv/changes'), [
    folder.dataRevision,
    folder.changedRows,
  ]);
  const reset = useAction(() => admin('POST', 'csv/reset').then(onChanged));
  const mayEdit = useRole('editor');
  const tables = Object.entries(value?.tables ?? {});
  const orderOf = (table: string): string[] =>
    folder.tables.find(({ name }) => name === table)?.columns.map(({ name }) => name) ?? [];
  return (
    <div class="pane">
      <header class="bar heading">
        <h1>Changes</h1>
        <span class="muted label">How the rows of {folder.sandbox} differ from the files</span>
        {mayEdit && tables.length > 0 && (
          <a class="button" href={link('state')}>
            Keep as a profile…
          </a>
        )}
        {mayEdit && tables.length > 0 && (
          <ConfirmButton label="Reset data" question="Undo them all?" onConfirm={reset.start} />
        )}
      </header>
      <ErrorNotice error={error ?? reset.error} />
      {value && tables.length === 0 && <Empty title="No changes">Every table holds what its file does.</Empty>}
      {tables.length > 0 && (
        <div class="sheet">
          {tables.map(([name, changes]) => (
            <TableCard key={name} name={name} order={orderOf(name)} changes={changes} />
          ))}
        </div>
      )}
    </div>
  );
}

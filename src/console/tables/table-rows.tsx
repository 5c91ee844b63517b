import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { stringifyJson } from '../../base/formats/json/json.js';
import { useRole } from '../access/session.js';
import { call, getting } from '../admin-api.js';
import type { Overview, RowPage, TableReport } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { TextInput } from '../parts/form.js';
import { Grid, lastPageOffset, PAGE_SIZE, Pager } from '../parts/grid.js';
import { Empty, ErrorNotice, Notice, Warnings } from '../parts/notice.js';
import { useModel } from '../relations/model.js';
import { useRemote } from '../remote.js';
import { link, useQuery } from '../route.js';
import { digits } from '../wording.js';
import { ColumnHeads } from './column-heads.js';
import { CsvButton } from './csv-button.js';
import { changedQuery, type GridChanges } from './grid-query.js';
import { parentLinks } from './parent-links.js';
import { draftOf } from './row-draft.js';
import { type Editing, RowEditor } from './row-editor.js';

const TYPING_PAUSE_MS = 200;

function useSettled(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), TYPING_PAUSE_MS);
    return (): void => clearTimeout(timer);
  }, [text]);
  return settled;
}

interface TableRowsProps {
  readonly table: TableReport;
  readonly folder: Overview;
  onChanged(): void;
}

export function TableRows({ table, folder, onChanged }: TableRowsProps): VNode {
  const { started, dataRevision, changedRows } = folder;
  const { references = [] } = useModel(folder).value?.tables.find(({ name }) => name === table.name) ?? {};
  const [query, setQuery] = useQuery();
  const change = (changes: GridChanges): void => setQuery(changedQuery(query, changes));
  const editor = useDraft<Editing | undefined>(`row ${table.name}`, undefined);
  const editing = editor.value;
  const opener = useRef<Element | null>(null);
  const mayEdit = useRole('editor');
  const route = `csv/tables/${encodeURIComponent(table.name)}/rows`;
  const asked = useSettled(String(query));
  const page = useRemote(getting<RowPage>(`${route}?limit=${PAGE_SIZE}&${asked}`), [
    asked,
    dataRevision,
    changedRows,
    started,
  ]);
  // The last rows do not fit a filter that was refused.
  const shown = page.error === undefined ? page.value : undefined;
  const { rows = [], columns = table.columns, offset = 0 } = shown ?? {};
  const moveTo = (to: number): void => change({ offset: to > 0 ? String(to) : undefined });
  useEffect(() => {
    if (shown && offset > 0 && rows.length === 0) moveTo(lastPageOffset(shown.total));
  }, [shown]);
  const edit = (at: number | undefined, column: number): void => {
    opener.current = document.activeElement;
    const title = at === undefined ? 'New row' : `Row ${digits(offset + at + 1)}`;
    const row = rows[at ?? -1];
    const isOpen = row && String(row.number) === String(editing?.row?.number);
    editor.set(
      editing && isOpen ? { ...editing, column } : { title, columns, row, column, draft: draftOf(columns, row) },
    );
  };
  const closeEditor = (): void => {
    editor.discard();
    (opener.current as HTMLElement | null)?.focus();
  };
  const isFiltered = [...query.keys()].some((name) => name === 'q' || name.startsWith('filter.'));
  const clear = (
    <button type="button" onClick={(): void => setQuery(new URLSearchParams())}>
      Show all rows
    </button>
  );
  return (
    <>
      <div class="pane">
        <header class="bar heading wrapping">
          <h1>{table.name}</h1>
          <span class="muted mono label">{table.file}</span>
          <TextInput
            label="Search rows"
            placeholder="Search text"
            value={query.get('q') ?? ''}
            onChange={(q): void => change({ q })}
          />
          <a class="button" href={link('sql', ...(shown ? [shown.sql] : []))}>
            Open in SQL
          </a>
          {mayEdit && (
            <a class="button" href={link('stubs', 'new', 'table', table.name)}>
              Make an endpoint
            </a>
          )}
          {mayEdit && (
            <button type="button" onClick={(): void => edit(undefined, 0)}>
              Add row
            </button>
          )}
        </header>
        {table.error && <Notice kind="error">{table.error} The rows below are from the last good version.</Notice>}
        <Warnings messages={table.warnings} />
        <Grid
          head={<ColumnHeads table={table} query={query} onChange={change} />}
          rows={rows.map(({ cells }) => cells)}
          notes={rows.map(({ texts = [] }) => texts.map((text) => text ?? undefined))}
          links={rows.map((row) => parentLinks(row, columns, references))}
          offset={offset}
          busy={page.busy || asked !== String(query)}
          chosen={rows.findIndex(({ number }) => String(number) === String(editing?.row?.number))}
          onEdit={mayEdit ? edit : undefined}
        >
          <ErrorNotice error={page.error?.replace(/^parameter /, 'The filter of ')} />
          {page.error && query.size > 0 && <div class="empty">{clear}</div>}
          {shown?.total === 0 && isFiltered && <Empty title="No row fits the filters">{clear}</Empty>}
          {shown?.total === 0 && !isFiltered && (
            <Empty title="This table has no rows">Add a line to {table.file}.</Empty>
          )}
        </Grid>
        <footer class="bar foot">
          <span class="hint">
            Filter by part of a text, or with <code>=Oslo</code> <code>&gt;10</code> <code>!=0</code> <code>null</code>
          </span>
          <CsvButton
            name={table.name}
            load={(): Promise<Response> => call('GET', `${route}?${changedQuery(query, { format: 'csv' })}`)}
          />
          {shown && <Pager offset={offset} total={shown.total} onMove={moveTo} />}
        </footer>
      </div>
      {editing && mayEdit && (
        <RowEditor
          key={stringifyJson(editing.row)}
          table={table.name}
          editing={editing}
          onType={(draft): void => editor.set({ ...editing, draft })}
          onClose={closeEditor}
          onChanged={onChanged}
        />
      )}
    </>
  );
}

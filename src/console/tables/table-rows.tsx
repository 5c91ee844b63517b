import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { stringifyJson } from '../../base/formats/json/json.js';
import { useRole } from '../access/session.js';
import { runSql } from '../admin-api.js';
import type { Overview, TableReport } from '../admin-types.js';
import { Grid, lastPageOffset, PAGE_SIZE, Pager } from '../parts/grid.js';
import { Empty, ErrorNotice, Notice } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { link } from '../route.js';
import { digits } from '../wording.js';
import { ColumnHeads } from './column-heads.js';
import { CsvButton, downloadCsv } from './csv-button.js';
import { pageRows } from './page.js';
import { type Filters, pageSql, type Sort, selectSql, whereClause } from './page-sql.js';
import { type Editing, RowEditor } from './row-editor.js';

const TYPING_PAUSE_MS = 200;

function useSettled<T>(value: T, onSettle: () => void): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    if (value === settled) return undefined;
    const timer = setTimeout(() => {
      setSettled(value);
      onSettle();
    }, TYPING_PAUSE_MS);
    return (): void => clearTimeout(timer);
  }, [value]);
  return settled;
}

interface TableRowsProps {
  readonly table: TableReport;
  readonly folder: Overview;
  onChanged(): void;
}

export function TableRows({ table, folder: { dialect, dataRevision, changedRows }, onChanged }: TableRowsProps): VNode {
  const [typed, setTyped] = useState<Filters>(new Map());
  const [sort, setSort] = useState<Sort>();
  const [wantedOffset, setOffset] = useState(0);
  const [editing, setEditing] = useState<Editing>();
  const opener = useRef<Element | null>(null);
  const mayEdit = useRole('editor');
  const where = whereClause(
    table,
    useSettled(typed, () => setOffset(0)),
  );
  const count = useRemote(
    async (signal) =>
      where ? Number((await runSql(selectSql(table, where, undefined, 'count(*)'), signal)).rows[0]?.[0]) : undefined,
    [where, dataRevision, changedRows],
  );
  const total = count.value ?? table.rows;
  const offset = Math.min(wantedOffset, lastPageOffset(total));
  const sql = pageSql(table, dialect, where, sort, PAGE_SIZE, offset);
  const page = useRemote(
    async (signal) => ({ offset, columns: table.columns, rows: pageRows(table, await runSql(sql, signal), offset) }),
    [sql, dataRevision, changedRows],
  );
  const { rows = [], columns = table.columns, offset: shownOffset = 0 } = page.value ?? {};
  const save = useAction(async () => downloadCsv(table.name, await runSql(selectSql(table, where, sort))));
  const refresh = (): void => {
    count.refresh();
    page.refresh();
  };
  const edit = (at: number | undefined, column: number): void => {
    opener.current = document.activeElement;
    const title = at === undefined ? 'New row' : `Row ${digits(shownOffset + at + 1)}`;
    setEditing({ title, columns, row: rows[at ?? -1], column });
  };
  const closeEditor = (): void => {
    setEditing(undefined);
    (opener.current as HTMLElement | null)?.focus();
  };
  const sortBy = (next: Sort | undefined): void => {
    setSort(next);
    setOffset(0);
  };
  return (
    <>
      <div class="pane">
        <header class="bar heading">
          <h1>{table.name}</h1>
          <span class="muted mono label">{table.file}</span>
          <a class="button" href={link('sql', selectSql(table, where, sort))}>
            Open in SQL
          </a>
          <button type="button" onClick={refresh}>
            Refresh
          </button>
          {mayEdit && (
            <button type="button" onClick={(): void => edit(undefined, 0)}>
              Add row
            </button>
          )}
        </header>
        {table.error && <Notice kind="error">{table.error} The rows below are from the last good version.</Notice>}
        {table.warnings.map((warning) => (
          <Notice key={warning} kind="warning">
            {warning}
          </Notice>
        ))}
        <ErrorNotice error={page.error ?? count.error ?? save.error} />
        <Grid
          head={<ColumnHeads table={table} sort={sort} filters={typed} onSort={sortBy} onFilter={setTyped} />}
          rows={rows.map(({ cells }) => cells)}
          notes={rows.map(({ spelt }) => spelt)}
          offset={shownOffset}
          busy={page.busy}
          chosen={rows.findIndex(({ number }) => number === editing?.row?.number)}
          onEdit={mayEdit ? edit : undefined}
        >
          {page.value?.rows.length === 0 &&
            (where ? (
              <Empty title="No row fits the filters" />
            ) : (
              <Empty title="This table has no rows">Add a line to {table.file}.</Empty>
            ))}
        </Grid>
        <footer class="bar foot">
          <span class="hint">
            Filter by part of a text, or with <code>=Oslo</code> <code>&gt;10</code> <code>!=0</code> <code>null</code>
          </span>
          <CsvButton busy={save.busy} onClick={save.start} />
          <Pager offset={offset} total={total} onMove={setOffset} />
        </footer>
      </div>
      {editing && mayEdit && (
        <RowEditor
          key={stringifyJson(editing.row)}
          table={table.name}
          editing={editing}
          onClose={closeEditor}
          onChanged={onChanged}
        />
      )}
    </>
  );
}

import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { runSql } from '../admin-api.js';
import type { TableReport } from '../admin-types.js';
import { TextInput } from '../parts/form.js';
import { Grid, lastPageOffset, PAGE_SIZE, Pager } from '../parts/grid.js';
import { Empty, ErrorNotice, Notice } from '../parts/notice.js';
import { useRemote } from '../remote.js';
import { link } from '../route.js';
import { type Filters, isNumeric, pageSql, type Sort, selectSql, whereClause } from './page-sql.js';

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

/** Ascending, then descending, then the file's order again. */
function nextSort(sort: Sort | undefined, column: string): Sort | undefined {
  if (sort?.column !== column) return { column, descending: false };
  return sort.descending ? undefined : { column, descending: true };
}

export function TableRows({ table, revision }: { table: TableReport; revision: number }): VNode {
  const [typed, setTyped] = useState<Filters>(new Map());
  const [sort, setSort] = useState<Sort>();
  const [wantedOffset, setOffset] = useState(0);
  const where = whereClause(
    table,
    useSettled(typed, () => setOffset(0)),
  );
  const count = useRemote(
    async (signal) =>
      where ? Number((await runSql(selectSql(table, where, undefined, 'count(*)'), signal)).rows[0]?.[0]) : undefined,
    [where, revision],
  );
  const total = count.value ?? table.rows;
  const offset = Math.min(wantedOffset, lastPageOffset(total));
  const sql = pageSql(table, where, sort, PAGE_SIZE, offset);
  const page = useRemote(async (signal) => ({ offset, ...(await runSql(sql, signal)) }), [sql, revision]);
  const head = table.columns.map(({ name, type }) => (
    <th
      key={name}
      scope="col"
      class={isNumeric(type) ? 'numeric' : undefined}
      aria-sort={sort?.column === name ? (sort.descending ? 'descending' : 'ascending') : undefined}
    >
      <button
        type="button"
        class="sort"
        onClick={(): void => {
          setSort(nextSort(sort, name));
          setOffset(0);
        }}
      >
        {name} <span class="type">{table.primaryKey.includes(name) ? `${type} key` : type}</span>
      </button>
      <TextInput
        label={`Filter ${name}`}
        placeholder="Filter"
        value={typed.get(name) ?? ''}
        onChange={(text): void => setTyped(new Map(typed).set(name, text))}
      />
    </th>
  ));
  return (
    <>
      <header class="bar heading">
        <h1>{table.name}</h1>
        <span class="muted mono">{table.file}</span>
        <a class="button end" href={link('sql', selectSql(table, where, sort))}>
          Open in SQL
        </a>
        <button
          type="button"
          onClick={(): void => {
            count.refresh();
            page.refresh();
          }}
        >
          Refresh
        </button>
      </header>
      {table.error && <Notice kind="error">{table.error} The rows below are from the last good version.</Notice>}
      {table.warnings.map((warning) => (
        <Notice key={warning} kind="warning">
          {warning}
        </Notice>
      ))}
      <ErrorNotice error={page.error ?? count.error} />
      <Grid head={head} rows={page.value?.rows ?? []} offset={page.value?.offset ?? 0} busy={page.busy}>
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
        <Pager offset={offset} total={total} onMove={setOffset} />
      </footer>
    </>
  );
}

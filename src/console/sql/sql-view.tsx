import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { isNumber } from '../../base/formats/json/json.js';
import { quoteName } from '../../data/model/table.js';
import { call, runSql } from '../admin-api.js';
import type { QueryResult, TableReport } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { Form, TextArea } from '../parts/form.js';
import { Grid, PAGE_SIZE, Pager } from '../parts/grid.js';
import { Empty, ErrorNotice, Warnings } from '../parts/notice.js';
import { Sidebar } from '../parts/sidebar.js';
import { useAction } from '../remote.js';
import { link } from '../route.js';
import { CsvButton } from '../tables/csv-button.js';
import type { ViewProps } from '../view.js';
import { counted, duration } from '../wording.js';
import { MappingMaker } from './mapping-maker.js';

function Result({
  result: { columns, rows, ms, sql },
  busy,
}: {
  result: QueryResult & { ms: number; sql: string };
  busy: boolean;
}): VNode {
  const [offset, setOffset] = useState(0);
  useEffect(() => setOffset(0), [rows]);
  const head = columns.map((name, index) => (
    <th key={index} scope="col" class={isNumber(rows[0]?.[index]) ? 'numeric' : undefined}>
      {name}
    </th>
  ));
  return (
    <>
      <Grid head={head} rows={rows.slice(offset, offset + PAGE_SIZE)} offset={offset} busy={busy}>
        {rows.length === 0 && <Empty title="The query found no rows" />}
      </Grid>
      <footer class="bar foot">
        <span class="hint">
          {counted(rows.length, 'row')} in {duration(ms)}
        </span>
        <CsvButton name="result" load={(): Promise<Response> => call('POST', 'csv/query?format=csv', { sql })} />
        <Pager offset={offset} total={rows.length} onMove={setOffset} />
      </footer>
    </>
  );
}

function Schema({ tables }: { tables: readonly TableReport[] }): VNode {
  return (
    <Sidebar label="Columns" tools={<h2>Tables and columns</h2>} footer={counted(tables.length, 'table')}>
      {tables.map(({ name, columns }) => (
        <details key={name} class="schema" open={tables.length <= 8}>
          <summary>{name}</summary>
          {columns.map((column) => (
            <div key={column.name}>
              <span class="label">{column.name}</span>
              <span class="type">{column.type}</span>
            </div>
          ))}
        </details>
      ))}
    </Sidebar>
  );
}

export function SqlView({ route: [given], folder }: ViewProps): VNode {
  const tables = folder.tables.filter(({ columns }) => columns.length > 0);
  const starter = tables[0] ? `SELECT *\nFROM ${quoteName(tables[0].name)}\nLIMIT 100` : 'VALUES (1)';
  const { value: sql, set: setSql } = useDraft('sql', starter);
  const [making, setMaking] = useState(false);
  const run = useAction(async () => {
    const started = performance.now();
    return { ...(await runSql(sql)), sql, ms: Math.round(performance.now() - started) };
  });
  // Once taken, the query leaves the address, so that a reload keeps the edits made to it.
  useLayoutEffect(() => {
    if (given !== undefined) setSql(given);
    history.replaceState(null, '', link('sql'));
  }, []);
  return (
    <>
      <Schema tables={tables} />
      <div class="pane">
        <h1 class="unseen">SQL</h1>
        <Form class="sql-form" onSubmit={run.start}>
          <TextArea label="SQL" rows={7} value={sql} onChange={setSql} />
          <div class="actions">
            <button type="submit" class="primary" aria-disabled={run.busy}>
              Run
            </button>
            <span class="muted">Ctrl+Enter</span>
            <button type="button" class="end" aria-expanded={making} onClick={(): void => setMaking(!making)}>
              Make a mapping
            </button>
          </div>
        </Form>
        <ErrorNotice error={run.error} />
        <Warnings messages={run.value?.warnings ?? []} />
        {run.value && <Result result={run.value} busy={run.busy} />}
        {!run.value && !run.error && (
          <Empty title={run.busy ? 'Running…' : 'Run a query to see its rows'}>
            Queries here only read. They never change a table.
          </Empty>
        )}
      </div>
      {making && <MappingMaker sql={sql} sandbox={folder.sandbox} />}
    </>
  );
}

import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import type { TableReport } from '../admin-types.js';
import { TextInput } from '../parts/form.js';
import { Empty, ErrorNotice } from '../parts/notice.js';
import { Item, Sidebar } from '../parts/sidebar.js';
import { link } from '../route.js';
import type { ViewProps } from '../view.js';
import { counted, digits, hasWords } from '../wording.js';
import { TableRows } from './table-rows.js';

function NeverLoaded({ table }: { table: TableReport }): VNode {
  return (
    <div class="pane">
      <header class="bar heading">
        <h1>{table.name}</h1>
        <span class="muted mono">{table.file}</span>
      </header>
      <ErrorNotice error={table.error} />
      <Empty title="This table did not load">Mend the file and save it. Its rows will appear here.</Empty>
    </div>
  );
}

export function TablesView({ route: [name], folder, onChanged }: ViewProps): VNode {
  const { tables } = folder;
  const [search, setSearch] = useState('');
  const mayEdit = useRole('editor');
  const first = tables[0]?.name;
  // The address must name the table whose filters it holds.
  useLayoutEffect(() => {
    if (name === undefined && first !== undefined) location.replace(link('tables', first));
  }, [name, first]);
  if (tables.length === 0) {
    return (
      <Empty title="No tables yet">
        Drop a file on this page to <a href={link('tools', 'import')}>import</a> it, or save one in the mock folder's{' '}
        <code>db/</code>.
      </Empty>
    );
  }
  const chosen = name === undefined ? tables[0] : tables.find((table) => table.name === name);
  const rows = tables.reduce((total, table) => total + table.rows, 0);
  return (
    <>
      <Sidebar
        label="Tables"
        tools={
          <TextInput search label="Search tables" placeholder="Search tables" value={search} onChange={setSearch} />
        }
        footer={
          <>
            <span class="label">{`${counted(tables.length, 'table')}, ${counted(rows, 'row')}`}</span>
            {mayEdit && <a href={link('tools', 'import')}>Import</a>}
          </>
        }
      >
        {tables
          .filter((table) => hasWords(table.name, search))
          .map((table) => (
            <Item key={table.name} href={link('tables', table.name)} current={table === chosen}>
              <span class="label">{table.name}</span>
              {table.error && <span class="badge error">error</span>}
              {!table.error && table.warnings.length > 0 && <span class="badge warning">warning</span>}
              <span class="muted">{digits(table.rows)}</span>
            </Item>
          ))}
      </Sidebar>
      {!chosen && <Empty title={`There is no table "${name}"`}>Its file may have been renamed or deleted.</Empty>}
      {chosen?.columns.length === 0 && <NeverLoaded table={chosen} />}
      {chosen && chosen.columns.length > 0 && (
        <TableRows key={chosen.name} table={chosen} folder={folder} onChanged={onChanged} />
      )}
    </>
  );
}

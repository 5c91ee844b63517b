import type { VNode } from 'preact';
import { Empty, ErrorNotice, Warnings } from '../parts/notice.js';
import { link } from '../route.js';
import type { ViewProps } from '../view.js';
import { ColumnEditor } from './column-editor.js';
import { Diagram } from './diagram.js';
import { useModel } from './model.js';

const ABOUT_THE_MODEL = /\btables\..+\.(?:references|rules)\./;

export function RelationsView({ route: [name, column], folder, onChanged }: ViewProps): VNode {
  const { value: { tables } = {}, error } = useModel(folder);
  const table = tables?.find((one) => one.name === name);
  if (tables?.length === 0) {
    return (
      <Empty title="No tables yet">
        <a href={link('tools', 'import')}>Import a file</a>, and its tables appear here.
      </Empty>
    );
  }
  return (
    <>
      <div class="pane">
        <h1 class="unseen">Relations</h1>
        <ErrorNotice error={error} />
        <Warnings
          messages={folder.problems.map(({ message }) => message).filter((message) => ABOUT_THE_MODEL.test(message))}
        />
        {tables && <Diagram tables={tables} chosen={{ table: name, column }} />}
        <footer class="bar foot">
          <span>Press a column for its reference and rules.</span>
          <span class="hint">A dashed line is not enforced.</span>
        </footer>
      </div>
      {tables && table && column !== undefined && (
        <ColumnEditor
          key={link(table.name, column)}
          tables={tables}
          table={table}
          column={column}
          folder={folder}
          onChanged={onChanged}
        />
      )}
    </>
  );
}

import { Fragment, type VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { admin } from '../admin-api.js';
import type { PageRow, TableReport } from '../admin-types.js';
import { ConfirmButton } from '../parts/buttons.js';
import { Checkbox, Form, TextArea, TextInput } from '../parts/form.js';
import { ErrorNotice } from '../parts/notice.js';
import { useAction } from '../remote.js';
import { changedCells, draftOf, type RowDraft } from './row-draft.js';

export interface Editing {
  readonly title: string;
  /** As they were when the editor opened: a reload may change the table under it. */
  readonly columns: TableReport['columns'];
  /** Undefined for a new one. */
  readonly row: PageRow | undefined;
  /** The column whose field has the focus. */
  readonly column: number;
  readonly draft: RowDraft;
}

interface RowEditorProps {
  readonly table: string;
  readonly editing: Editing;
  onType(draft: RowDraft): void;
  onClose(): void;
  onChanged(): void;
}

export function RowEditor({ table, editing, onType, onClose, onChanged }: RowEditorProps): VNode {
  const { title, columns, row, draft } = editing;
  const before = draftOf(columns, row);
  const drawer = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    drawer.current?.querySelectorAll<HTMLElement>('input[type=text], textarea')[editing.column]?.focus();
  }, [editing.column]);
  const write = useAction(async (method: 'save' | 'delete') => {
    const rows = `csv/tables/${encodeURIComponent(table)}/rows`;
    const was = Object.fromEntries(columns.map(({ name }, at) => [name, row?.cells[at]]));
    if (!row) await admin('POST', `${rows}?exact=true`, [changedCells(columns, before, draft)]);
    else if (method === 'delete') await admin('DELETE', `${rows}/${row.number}?by=rowid`, { was });
    else await admin('PATCH', `${rows}/${row.number}?by=rowid`, { was, set: changedCells(columns, before, draft) });
    onChanged();
    onClose();
  });
  const fields = columns.map(({ name, type }, at) => {
    const text = draft[at] ?? null;
    const change = (value: string | null): void => onType(draft.with(at, value));
    // A field of one line would drop the line breaks.
    const Field = type === 'json' || /[\r\n]/.test(before[at] ?? '') ? TextArea : TextInput;
    return (
      <Fragment key={name}>
        <span>
          {name} <span class="type">{type}</span>
        </span>
        <Field label={name} value={text ?? ''} onChange={change} />
        <Checkbox
          label="null"
          name={`${name} is null`}
          checked={text === null}
          onChange={(isNull): void => change(isNull ? null : (before[at] ?? ''))}
        />
      </Fragment>
    );
  });
  return (
    <aside
      ref={drawer}
      class="drawer"
      aria-label={title}
      onKeyDown={(event): void => (event.key === 'Escape' ? onClose() : undefined)}
    >
      <header class="bar heading">
        <h2 class="label">{title}</h2>
        {row && (
          <ConfirmButton label="Delete" question="Delete this row?" onConfirm={(): void => write.start('delete')} />
        )}
      </header>
      <Form class="sheet" onSubmit={(): void => write.start('save')}>
        <div class="fields cells">{fields}</div>
        {/* The server's number for the row need not be its place in the grid. */}
        <ErrorNotice error={write.error?.replace(/^row \d+[:,] /, '')} />
        <div class="actions">
          <button type="submit" class="primary" aria-disabled={write.busy}>
            Save
          </button>
          <button type="button" onClick={onClose}>
            Cancel
          </button>
        </div>
        <p class="muted">
          {!row && 'A null takes the default of its column, such as the next key. '}
          This changes the sandbox until a reset, and never the file.
        </p>
      </Form>
    </aside>
  );
}

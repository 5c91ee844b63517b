import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import { useHasDraft } from '../draft.js';
import { TextInput } from '../parts/form.js';
import { Empty, ErrorNotice } from '../parts/notice.js';
import { Item, Sidebar } from '../parts/sidebar.js';
import { POLL_MS, useRemote } from '../remote.js';
import { goTo, link } from '../route.js';
import type { ViewProps } from '../view.js';
import { counted, digits, hasWords } from '../wording.js';
import { FileDetail, fileDraftName } from './file-detail.js';
import { NewFile } from './new-file.js';

const SHOWN = 300;

/** The address is `files/show/NAME` or `files/new`, since a file may be called "new". */
export function FilesView({ route: [verb, given] }: ViewProps): VNode {
  const [search, setSearch] = useState('');
  const hasDraft = useHasDraft();
  const mayEdit = useRole('editor');
  const { value, error, busy, refresh } = useRemote(
    async (signal) => (await admin<string[]>('GET', 'files', undefined, signal)).sort(),
    [],
    3 * POLL_MS,
  );
  const names = value ?? [];
  const shown = names.filter((name) => hasWords(name, search)).slice(0, SHOWN);
  const isNew = verb === 'new' && mayEdit;
  const chosen = isNew ? undefined : given;
  const open = (...steps: string[]): void => {
    refresh();
    goTo('tools', 'files', ...steps);
  };
  const total = counted(names.length, 'file');
  return (
    <>
      <Sidebar
        wide
        label="Files"
        tools={
          <>
            <TextInput search label="Search files" placeholder="Search files" value={search} onChange={setSearch} />
            {mayEdit && (
              <a class="button" href={link('tools', 'files', 'new')}>
                New file
              </a>
            )}
          </>
        }
        footer={shown.length < names.length ? `${digits(shown.length)} of ${total}` : total}
      >
        {shown.map((name) => (
          <Item key={name} href={link('tools', 'files', 'show', name)} current={name === chosen}>
            <span class="label mono">{name}</span>
            {hasDraft(fileDraftName(name)) && <span class="badge warning">unsaved</span>}
          </Item>
        ))}
      </Sidebar>
      <div class="pane">
        <ErrorNotice error={error} />
        {isNew && <NewFile names={names} onSaved={(name): void => open('show', name)} />}
        {chosen !== undefined && <FileDetail key={chosen} name={chosen} onDeleted={(): void => open()} />}
        {!isNew && chosen === undefined && !busy && (
          <Empty title={names.length === 0 ? 'No files yet' : 'Choose a file'}>
            A stub answers with a file of <code>__files</code> when its <code>bodyFileName</code> names it.
          </Empty>
        )}
      </div>
    </>
  );
}

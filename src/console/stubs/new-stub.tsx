import type { VNode } from 'preact';
import { admin } from '../admin-api.js';
import type { JournalEntry, Overview, Stub } from '../admin-types.js';
import { ErrorNotice } from '../parts/notice.js';
import { useRemote } from '../remote.js';
import { type Endpoint, endpointForRequest, endpointForTable, NEW_ENDPOINT } from './endpoint.js';
import { StubEditor, stubDraftName } from './stub-editor.js';

interface NewStubProps {
  /** Empty, `table/NAME` or `request/ID`. */
  readonly from: readonly string[];
  readonly folder: Overview;
  onSaved(stub: Stub): void;
}

export function NewStub({ from, folder, onSaved }: NewStubProps): VNode {
  const [kind, name = ''] = from;
  const { value, error, busy } = useRemote(async (signal): Promise<Endpoint> => {
    if (kind !== 'request') return kind === 'table' ? endpointForTable(name) : NEW_ENDPOINT;
    const { request } = await admin<JournalEntry>('GET', `requests/${encodeURIComponent(name)}`, undefined, signal);
    return endpointForRequest(request, folder.tables);
  }, []);
  return (
    <>
      <header class="bar heading">
        <h1>New stub</h1>
      </header>
      <ErrorNotice error={error} />
      {!busy && (
        <StubEditor
          draftName={stubDraftName(['new', ...from].join(' '))}
          start={value}
          folder={folder}
          onSaved={onSaved}
        />
      )}
    </>
  );
}

import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import type { Problem, Stub, StubReport } from '../admin-types.js';
import { useHasDraft } from '../draft.js';
import { TextInput } from '../parts/form.js';
import { Method, urlOf } from '../parts/http.js';
import { Empty, ErrorNotice } from '../parts/notice.js';
import { Item, Sidebar } from '../parts/sidebar.js';
import { useRemote } from '../remote.js';
import { goTo, link } from '../route.js';
import type { ViewProps } from '../view.js';
import { counted, digits, hasWords } from '../wording.js';
import { LifetimeBadge } from './lifetime.js';
import { NewStub } from './new-stub.js';
import { StubDetail } from './stub-detail.js';
import { StubEditor, stubDraftName } from './stub-editor.js';

const SHOWN = 300;

async function loadStubs(signal: AbortSignal): Promise<StubReport[]> {
  const { stubs } = await admin<{ stubs: StubReport[] }>('GET', 'csv/stubs', undefined, signal);
  return stubs.sort((a, b) => urlOf(a.mapping).localeCompare(urlOf(b.mapping)));
}

function StubLine({ report, problems }: { report: StubReport; problems: readonly Problem[] }): VNode {
  const { mapping: stub } = report;
  const hasDraft = useHasDraft();
  const { transformers, transformerParameters } = stub.response ?? {};
  return (
    <>
      <Method name={stub.request?.method} />
      <span class="label">
        <span class="mono">{urlOf(stub)}</span>
        {stub.name && <small>{stub.name}</small>}
      </span>
      {problems.some(({ stubId }) => stubId === stub.id) && <span class="badge error">problem</span>}
      {hasDraft(stubDraftName(stub.id)) && <span class="badge warning">unsaved</span>}
      <LifetimeBadge report={report} />
      {transformers?.some((name) => name.endsWith('csv')) && (
        <span class="badge">{transformerParameters?.table || transformerParameters?.api ? 'table' : 'SQL'}</span>
      )}
    </>
  );
}

export function StubsView({ route: [id, ...rest], folder }: ViewProps): VNode {
  const mayEdit = useRole('editor');
  const hasDraft = useHasDraft();
  const isNew = id === 'new' && mayEdit;
  const [tab = hasDraft(stubDraftName(id ?? '')) ? 'edit' : 'try'] = rest;
  const [search, setSearch] = useState('');
  const { value: stubs, error, busy, refresh } = useRemote(loadStubs, [folder.revision, folder.started]);
  const found = useMemo(
    () => stubs?.filter((report) => search === '' || hasWords(JSON.stringify(report.mapping), search)) ?? [],
    [stubs, search],
  );
  const chosen = id === undefined ? found[0] : stubs?.find(({ mapping }) => mapping.id === id);
  const isMissing = !chosen && !isNew && stubs !== undefined;
  const orphan = isMissing && mayEdit && id !== undefined && hasDraft(stubDraftName(id)) && stubDraftName(id);
  const created = (stub: Stub): void => {
    refresh();
    goTo('stubs', stub.id);
  };
  const total = counted(stubs?.length ?? 0, 'stub');
  const shown = Math.min(found.length, SHOWN);
  return (
    <>
      <Sidebar
        wide
        label="Stubs"
        tools={
          <>
            <TextInput search label="Search stubs" placeholder="Search stubs" value={search} onChange={setSearch} />
            {mayEdit && (
              <a class="button" href={link('stubs', 'new')}>
                New stub
              </a>
            )}
          </>
        }
        footer={stubs && shown < stubs.length ? `${digits(shown)} of ${total}` : total}
      >
        {found.slice(0, SHOWN).map((report) => (
          <Item
            key={report.mapping.id}
            href={link('stubs', report.mapping.id, ...(tab === 'json' ? [tab] : []))}
            current={report === chosen}
          >
            <StubLine report={report} problems={folder.problems} />
          </Item>
        ))}
      </Sidebar>
      <div class="pane">
        <ErrorNotice error={error} />
        {isNew && <NewStub key={rest.join()} from={rest} folder={folder} onSaved={created} />}
        {chosen && <StubDetail key={chosen.mapping.id} report={chosen} tab={tab} folder={folder} onChanged={refresh} />}
        {orphan && <StubEditor draftName={orphan} folder={folder} onSaved={created} />}
        {isMissing && !orphan && !busy && <NoStub missing={id !== undefined} none={stubs.length === 0} />}
      </div>
    </>
  );
}

function NoStub({ missing, none }: { missing: boolean; none: boolean }): VNode {
  const mayEdit = useRole('editor');
  if (missing) return <Empty title="This stub is gone">It was deleted, or its file has changed.</Empty>;
  if (!none) return <Empty title="No stub fits the search" />;
  if (!mayEdit) return <Empty title="No stubs yet" />;
  return (
    <Empty title="No stubs yet">
      <a href={link('stubs', 'new')}>Make one</a> from a table or a fixed answer, or drop a file on this page to{' '}
      <a href={link('tools', 'import')}>import</a> it and get its API.
    </Empty>
  );
}

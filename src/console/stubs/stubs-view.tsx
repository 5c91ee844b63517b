import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import type { Problem, Stub } from '../admin-types.js';
import { TextInput } from '../parts/form.js';
import { Method, urlOf } from '../parts/http.js';
import { Empty, ErrorNotice } from '../parts/notice.js';
import { Item, Sidebar } from '../parts/sidebar.js';
import { useRemote } from '../remote.js';
import { goTo, link } from '../route.js';
import type { ViewProps } from '../view.js';
import { counted, digits, hasWords } from '../wording.js';
import { StubDetail } from './stub-detail.js';
import { StubEditor } from './stub-editor.js';

const SHOWN = 300;

async function loadStubs(signal: AbortSignal): Promise<Stub[]> {
  const { mappings } = await admin<{ mappings: Stub[] }>('GET', 'mappings', undefined, signal);
  return mappings.sort((a, b) => urlOf(a).localeCompare(urlOf(b)));
}

function problemsOf(stub: Stub, problems: readonly Problem[]): Problem[] {
  return problems.filter(({ stubId }) => stubId === stub.id);
}

export function StubsView({ route: [id, tab = 'try'], folder: { revision, problems } }: ViewProps): VNode {
  const mayEdit = useRole('editor');
  const isNew = id === 'new' && mayEdit;
  const [search, setSearch] = useState('');
  const { value: stubs, error, busy, refresh } = useRemote(loadStubs, [revision]);
  const found = useMemo(
    () => stubs?.filter((stub) => search === '' || hasWords(JSON.stringify(stub), search)) ?? [],
    [stubs, search],
  );
  const chosen = id === undefined ? found[0] : stubs?.find((stub) => stub.id === id);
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
        {found.slice(0, SHOWN).map((stub) => (
          <Item key={stub.id} href={link('stubs', stub.id, tab === 'json' ? tab : 'try')} current={stub === chosen}>
            <Method name={stub.request?.method} />
            <span class="label">
              <span class="mono">{urlOf(stub)}</span>
              {stub.name && <small>{stub.name}</small>}
            </span>
            {problemsOf(stub, problems).length > 0 && <span class="badge error">problem</span>}
            {stub.response?.transformers?.some((name) => name.endsWith('csv')) && <span class="badge">SQL</span>}
          </Item>
        ))}
      </Sidebar>
      <div class="pane">
        <ErrorNotice error={error} />
        {isNew && (
          <header class="bar heading">
            <h1>New stub</h1>
          </header>
        )}
        {isNew && <StubEditor stub={undefined} onSaved={created} />}
        {chosen && (
          <StubDetail
            key={chosen.id}
            stub={chosen}
            tab={tab}
            revision={revision}
            problems={problemsOf(chosen, problems)}
            onChanged={refresh}
          />
        )}
        {!chosen && !isNew && stubs && !busy && <NoStub missing={id !== undefined} none={stubs.length === 0} />}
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
      Make one from a <a href={link('sql')}>query</a>, <a href={link('stubs', 'new')}>write one</a>, or run{' '}
      <code>csvmock init</code> to get an API for every table.
    </Empty>
  );
}

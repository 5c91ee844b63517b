import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { admin, MOCK_URL } from './admin-api.js';
import type { Status, TableReport } from './admin-types.js';
import { Notice } from './parts/notice.js';
import { ThemeSwitch } from './parts/theme-switch.js';
import { POLL_MS, useRemote } from './remote.js';
import { RequestsView } from './requests/requests-view.js';
import { link, useRoute } from './route.js';
import { SqlView } from './sql/sql-view.js';
import { StateView } from './state/state-view.js';
import { StubsView } from './stubs/stubs-view.js';
import { TablesView } from './tables/tables-view.js';
import type { ViewProps } from './view.js';
import { counted } from './wording.js';

const VIEWS = [
  { path: 'tables', title: 'Tables', View: TablesView },
  { path: 'sql', title: 'SQL', View: SqlView },
  { path: 'stubs', title: 'Stubs', View: StubsView },
  { path: 'requests', title: 'Requests', View: RequestsView },
  { path: 'state', title: 'State', View: StateView },
] as const;

const LOGO = document.querySelector<HTMLLinkElement>('link[rel=icon]')?.href;

async function loadFolder(signal: AbortSignal): Promise<ViewProps['folder']> {
  const status = await admin<Status>('GET', 'csv/status', undefined, signal);
  const { tables } = await admin<{ tables: TableReport[] }>('GET', 'csv/tables', undefined, signal);
  return { ...status, tables };
}

function focusSearchOnSlash(event: KeyboardEvent): void {
  if (event.key !== '/' || (event.target as Element).matches('input, textarea, select')) return;
  event.preventDefault();
  document.querySelector<HTMLElement>('input[type=search]')?.focus();
}

export function App(): VNode {
  const [path, ...route] = useRoute();
  const { value: folder, error } = useRemote(loadFolder, [], POLL_MS);
  const current = VIEWS.find((view) => view.path === path) ?? VIEWS[0];
  const problems = folder?.problems ?? [];
  useEffect(() => {
    document.title = `${current.title} · csvmock`;
  }, [current]);
  useEffect(() => addEventListener('keydown', focusSearchOnSlash), []);
  return (
    <>
      <header class="top">
        <span class="brand">
          <img src={LOGO} alt="" width={20} height={20} />
          csvmock
        </span>
        <nav class="tabs" aria-label="Views">
          {VIEWS.map((view) => (
            <a key={view.path} href={link(view.path)} aria-current={view === current ? 'page' : undefined}>
              {view.title}
            </a>
          ))}
        </nav>
        {problems.length > 0 && (
          <a
            class={`badge ${problems.some(({ severity }) => severity === 'error') ? 'error' : 'warning'}`}
            href={link('state')}
          >
            {counted(problems.length, 'problem')}
          </a>
        )}
        <span class={`address ${error ? 'down' : ''}`}>{MOCK_URL.replace(/^\w+:\/\//, '')}</span>
        <ThemeSwitch />
      </header>
      {error && <Notice kind="error">{error} This page keeps trying.</Notice>}
      <main>{folder && <current.View route={route} folder={folder} />}</main>
    </>
  );
}

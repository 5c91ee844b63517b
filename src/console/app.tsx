import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { loadSession, SessionContext } from './access/session.js';
import { SignIn } from './access/sign-in.js';
import { consoleAt, DEFAULT_SANDBOX, MOCK_URL, ROOT_URL, sandboxUrl } from './address.js';
import { admin } from './admin-api.js';
import type { Overview, Session } from './admin-types.js';
import { Notice } from './parts/notice.js';
import { POLL_MS, useRemote } from './remote.js';
import { useRoute } from './route.js';
import { LostRecording } from './tools/lost-recording.js';
import { TopBar } from './top-bar.js';
import { VIEWS } from './views.js';

async function load(signal: AbortSignal): Promise<{ session: Session; folder?: Overview }> {
  const session = await loadSession(signal);
  if (session.role === null) return { session };
  const folder = await admin<Overview>('GET', 'csv/overview', undefined, signal);
  if (folder.sandbox === DEFAULT_SANDBOX || MOCK_URL !== ROOT_URL) return { session, folder };
  // A cookie names the sandbox. "Try it" and a copied command send none, so the address must name it too.
  location.replace(consoleAt(sandboxUrl(folder.sandbox)) + location.hash);
  return { session };
}

function focusSearchOnSlash(event: KeyboardEvent): void {
  if (event.key !== '/' || (event.target as Element).matches('input, textarea, select')) return;
  event.preventDefault();
  document.querySelector<HTMLElement>('input[type=search]')?.focus();
}

export function App(): VNode {
  const [path, ...route] = useRoute();
  const { value: { session, folder } = {}, error, refresh } = useRemote(load, [], POLL_MS);
  const views = folder ? VIEWS.filter((view) => view.path === path || (view.isUsed?.(folder) ?? true)) : [];
  const current = views.find((view) => view.path === path) ?? views[0];
  const sandbox = folder?.sandbox === DEFAULT_SANDBOX ? undefined : folder?.sandbox;
  useEffect(() => {
    document.title = [current?.title, sandbox, 'csvmock'].filter(Boolean).join(' · ');
  }, [current, sandbox]);
  useEffect(() => addEventListener('keydown', focusSearchOnSlash), []);
  return (
    <SessionContext value={session}>
      <TopBar views={views} current={current} session={session} folder={folder} isDown={error !== undefined} />
      {error && <Notice kind="error">{error} This page keeps trying.</Notice>}
      {folder && <LostRecording folder={folder} />}
      <main>
        {session?.role === null && <SignIn onDone={refresh} />}
        {folder && current && <current.View route={route} folder={folder} onChanged={refresh} />}
      </main>
    </SessionContext>
  );
}

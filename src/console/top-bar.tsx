import type { VNode } from 'preact';
import { signOut } from './access/session.js';
import { ROOT_URL } from './address.js';
import type { Overview, Session } from './admin-types.js';
import { ThemeSwitch } from './parts/theme-switch.js';
import { useAction } from './remote.js';
import { link } from './route.js';
import { SandboxSwitch } from './sandboxes/sandbox-switch.js';
import { ServiceSwitch } from './state/services.js';
import type { View } from './views.js';
import { counted } from './wording.js';

const LOGO = document.querySelector<HTMLLinkElement>('link[rel=icon]')?.href;

function Alerts({ folder: { problems, isRecording, stubsToReview } }: { folder: Overview }): VNode {
  const worst = problems.some(({ severity }) => severity === 'error') ? 'error' : 'warning';
  return (
    <>
      {problems.length > 0 && (
        <a class={`badge ${worst}`} href={link('state')}>
          {counted(problems.length, 'problem')}
        </a>
      )}
      {stubsToReview > 0 && (
        <a class="badge warning" href={link('tools', 'recorder')}>
          {counted(stubsToReview, 'stub')} to review
        </a>
      )}
      {isRecording && (
        <a class="badge error" href={link('tools', 'recorder')}>
          Recording
        </a>
      )}
    </>
  );
}

function SignOut(): VNode {
  const { error, start } = useAction(signOut);
  return (
    <>
      {error && (
        <span class="badge error" role="alert" title={error}>
          Still signed in
        </span>
      )}
      <button type="button" class="quiet" onClick={start}>
        Sign out
      </button>
    </>
  );
}

interface TopBarProps {
  readonly views: readonly View[];
  readonly current: View | undefined;
  readonly session: Session | undefined;
  readonly folder: Overview | undefined;
  readonly isDown: boolean;
}

export function TopBar({ views, current, session, folder, isDown }: TopBarProps): VNode {
  return (
    <header class="top">
      <span class="brand">
        <img src={LOGO} alt="" width={20} height={20} />
        csvmock
      </span>
      <nav class="tabs" aria-label="Views">
        {views.map((view) => (
          <a key={view.path} href={link(view.path)} aria-current={view === current ? 'page' : undefined}>
            {view.title}
          </a>
        ))}
      </nav>
      <div class="context">
        {folder && <Alerts folder={folder} />}
        {folder && <SandboxSwitch current={folder.sandbox} />}
        {folder?.hasServices ? (
          <ServiceSwitch />
        ) : (
          <span class={`address ${isDown ? 'down' : ''}`}>{ROOT_URL.replace(/^\w+:\/\//, '')}</span>
        )}
        {typeof session?.username === 'string' && (
          <>
            <span class="user">
              <span class="label">{session.username}</span>
              <span class="type">{session.role}</span>
            </span>
            <SignOut />
          </>
        )}
        <ThemeSwitch />
      </div>
    </header>
  );
}

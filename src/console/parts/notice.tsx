import type { ComponentChildren, VNode } from 'preact';
import type { Problem } from '../admin-types.js';
import { counted } from '../wording.js';

export function Notice({ kind, children }: { kind: 'error' | 'warning'; children: ComponentChildren }): VNode {
  return (
    <div class={`notice ${kind}`} role={kind === 'error' ? 'alert' : 'status'}>
      <strong>{{ error: 'Error', warning: 'Warning' }[kind]}</strong>
      <span>{children}</span>
    </div>
  );
}

export function ErrorNotice({ error }: { error: string | undefined }): VNode | null {
  return error === undefined ? null : <Notice kind="error">{error}</Notice>;
}

export function Done({ action }: { action: { readonly isDone?: boolean } }): VNode {
  return <output>{action.isDone && <span class="badge success">Done</span>}</output>;
}

export function ProblemNotices({ problems }: { problems: readonly Problem[] }): VNode {
  return (
    <>
      {problems.map(({ severity, message }) => (
        <Notice key={message} kind={severity}>
          {message}
        </Notice>
      ))}
    </>
  );
}

const MOST_UNFOLDED = 2;

/** Many are folded, so that they leave room for what they are about. */
export function Warnings({ messages }: { messages: readonly string[] }): VNode {
  const notices = <ProblemNotices problems={messages.map((message) => ({ severity: 'warning', message }))} />;
  if (messages.length <= MOST_UNFOLDED) return notices;
  return (
    <details class="warnings">
      <summary class="warning">{counted(messages.length, 'warning')}</summary>
      {notices}
    </details>
  );
}

/** For an editor whose subject someone else has changed. A save is refused until the user has chosen. */
export function NewerVersion({ what, onTheirs, onMine }: { what: string; onTheirs(): void; onMine(): void }): VNode {
  return (
    <>
      <Notice kind="error">
        This {what} has changed since you began to edit it. Yours is not saved until you choose.
      </Notice>
      <div class="actions">
        <button type="button" onClick={onTheirs}>
          Load the newer version
        </button>
        <button type="button" onClick={onMine}>
          Let mine replace it
        </button>
      </div>
    </>
  );
}

/** Says why there is nothing here, and what to do about it. */
export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <h2>{title}</h2>
      <p>{children}</p>
    </div>
  );
}

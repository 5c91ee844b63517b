import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import type { Problem, Stub } from '../admin-types.js';
import { indentedJson } from '../exact-json.js';
import { ConfirmButton, CopyButton } from '../parts/buttons.js';
import { Code } from '../parts/code.js';
import { Card, Method, urlOf } from '../parts/http.js';
import { ErrorNotice, ProblemNotices } from '../parts/notice.js';
import { useAction } from '../remote.js';
import { goTo, link } from '../route.js';
import { StubEditor } from './stub-editor.js';
import { TryIt } from './try-it.js';

const TABS = { try: 'Try it', json: 'Mapping', edit: 'Edit' };

interface StubDetailProps {
  readonly stub: Stub;
  readonly tab: string;
  readonly revision: number;
  readonly problems: readonly Problem[];
  onChanged(): void;
}

export function StubDetail({ stub, tab: wanted, revision, problems, onChanged }: StubDetailProps): VNode {
  const mayEdit = useRole('editor');
  const tabs = Object.entries(TABS).filter(([name]) => mayEdit || name !== 'edit');
  const tab = wanted === 'edit' && !mayEdit ? 'json' : wanted;
  const remove = useAction(async () => {
    await admin('DELETE', `mappings/${encodeURIComponent(stub.id)}`);
    onChanged();
    goTo('stubs');
  });
  const saved = (): void => {
    onChanged();
    goTo('stubs', stub.id, 'json');
  };
  return (
    <>
      <header class="bar heading">
        <Method name={stub.request?.method} />
        <h1 class="mono">{urlOf(stub)}</h1>
        <span class="muted label">{stub.name}</span>
        {mayEdit && <ConfirmButton label="Delete" question="Delete this stub?" onConfirm={remove.start} />}
      </header>
      <nav class="tabs inner" aria-label="Stub">
        {tabs.map(([name, title]) => (
          <a key={name} href={link('stubs', stub.id, name)} aria-current={name === tab ? 'page' : undefined}>
            {title}
          </a>
        ))}
      </nav>
      <ProblemNotices problems={problems} />
      <ErrorNotice error={remove.error} />
      {tab === 'try' && <TryIt stub={stub} revision={revision} />}
      {tab === 'edit' && <StubEditor stub={stub} onSaved={saved} />}
      {tab === 'json' && (
        <div class="sheet">
          <Card title="JSON" aside={<CopyButton text={indentedJson(stub)} />}>
            <Code language="json" text={indentedJson(stub)} />
          </Card>
        </div>
      )}
    </>
  );
}

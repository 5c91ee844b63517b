import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { DEFAULT_SANDBOX } from '../address.js';
import { admin, getting } from '../admin-api.js';
import type { Overview, Problem, StubReport } from '../admin-types.js';
import { indentedJson } from '../exact-json.js';
import { ConfirmButton, CopyButton } from '../parts/buttons.js';
import { Code } from '../parts/code.js';
import { Card, Method, urlOf } from '../parts/http.js';
import { ErrorNotice, ProblemNotices } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { goTo, link } from '../route.js';
import { Lifetime } from './lifetime.js';
import { StubEditor, stubDraftName } from './stub-editor.js';
import { TryIt } from './try-it.js';

const TABS = { try: 'Try it', json: 'Mapping', edit: 'Edit' };

interface StubDetailProps {
  readonly report: StubReport;
  readonly tab: string;
  readonly folder: Overview;
  onChanged(): void;
}

/** Only a stub that says `persistent` leaves its file. */
function deleteQuestion({ mapping, file }: StubReport, { sandbox }: Overview): string {
  if (file === undefined) return 'Delete this stub?';
  if (!mapping.persistent) return 'Delete it until a reset?';
  return sandbox === DEFAULT_SANDBOX ? 'Delete it for good?' : 'Delete this stub?';
}

export function StubDetail({ report, tab: wanted, folder, onChanged }: StubDetailProps): VNode {
  const { mapping: stub, version } = report;
  const { revision, started } = folder;
  const checked = useRemote(getting<{ problems: Problem[] }>(`csv/stubs/${stub.id}/problems`), [
    version,
    revision,
    started,
  ]);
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
        {mayEdit && <ConfirmButton label="Delete" question={deleteQuestion(report, folder)} onConfirm={remove.start} />}
      </header>
      <Lifetime report={report} onKept={onChanged} />
      <nav class="tabs inner" aria-label="Stub">
        {tabs.map(([name, title]) => (
          <a key={name} href={link('stubs', stub.id, name)} aria-current={name === tab ? 'page' : undefined}>
            {title}
          </a>
        ))}
      </nav>
      {tab !== 'edit' && <ProblemNotices problems={checked.value?.problems ?? []} />}
      <ErrorNotice error={remove.error} />
      {tab === 'try' && <TryIt stub={stub} revision={revision} />}
      {tab === 'edit' && (
        <StubEditor
          draftName={stubDraftName(stub.id)}
          report={report}
          folder={folder}
          onSaved={saved}
          onConflict={onChanged}
        />
      )}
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

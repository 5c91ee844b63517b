import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { DEFAULT_SANDBOX, MOCK_URL } from '../address.js';
import { admin, callAt, fallSilent } from '../admin-api.js';
import type { Overview } from '../admin-types.js';
import { ConfirmButton } from '../parts/buttons.js';
import { Form, TextInput } from '../parts/form.js';
import { Card } from '../parts/http.js';
import { Done, ErrorNotice } from '../parts/notice.js';
import { useAction } from '../remote.js';
import { link } from '../route.js';
import { counted } from '../wording.js';
import { KeepRows } from './keep-rows.js';
import { enterSandbox } from './sandbox-switch.js';

const pathOf = (name: string): string => `csv/sandboxes/${encodeURIComponent(name)}`;

function CopyForm({ from }: { from: string }): VNode {
  const [typed, setTyped] = useState('');
  const copy = useAction(async () => {
    const name = typed.trim();
    // A browser would take dots alone for a step in the path.
    if (/^\.*$/.test(name)) throw new Error('Give the copy a name, such as "my-test".');
    await admin('PUT', pathOf(name), { from });
    await enterSandbox(name);
  });
  return (
    <Form class="row" onSubmit={copy.start}>
      <span class="grow">A copy starts with these rows, stubs and scenarios, and an empty journal.</span>
      <TextInput label="Name of the copy" placeholder="Name of the copy" value={typed} onChange={setTyped} />
      <button type="submit" class="reset" aria-disabled={copy.busy}>
        Copy sandbox
      </button>
      <ErrorNotice error={copy.error} />
    </Form>
  );
}

export function SandboxCard({ folder, onChanged }: { folder: Overview; onChanged(): void }): VNode {
  const { sandbox, changedRows } = folder;
  const isDefault = sandbox === DEFAULT_SANDBOX;
  const mayEdit = useRole('editor');
  const mayReset = useRole(isDefault ? 'admin' : 'editor');
  const reset = useAction(() => admin('POST', 'reset').then(onChanged));
  const remove = useAction(() =>
    fallSilent(async () => {
      await callAt(MOCK_URL, 'DELETE', pathOf(sandbox));
      await enterSandbox(DEFAULT_SANDBOX);
    }),
  );
  return (
    <Card
      title="Sandbox"
      aside={changedRows > 0 && <a href={link('changes')}>{counted(changedRows, 'changed row')}</a>}
    >
      <p class="row">
        <span class="grow">
          Requests to <code>{MOCK_URL}</code> are in <strong>{sandbox}</strong>.
        </span>
      </p>
      {mayEdit && <CopyForm from={sandbox} />}
      {mayEdit && changedRows > 0 && <KeepRows />}
      {mayReset && (
        <div class="row">
          <span class="grow">Brings back the rows, stubs and scenarios of the files, and clears the journal.</span>
          <Done action={reset} />
          <ConfirmButton class="reset" label="Reset sandbox" question="Reset it all?" onConfirm={reset.start} />
          <ErrorNotice error={reset.error} />
        </div>
      )}
      {mayEdit && !isDefault && (
        <div class="row">
          <span class="grow">Ends it, with all that it holds. Its next request begins it anew.</span>
          <ConfirmButton class="reset" label="Delete sandbox" question="Delete it?" onConfirm={remove.start} />
          <ErrorNotice error={remove.error} />
        </div>
      )}
    </Card>
  );
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { admin } from '../admin-api.js';
import type { Stub } from '../admin-types.js';
import { indentedJson } from '../exact-json.js';
import { Form, TextArea } from '../parts/form.js';
import { ErrorNotice } from '../parts/notice.js';
import { useAction } from '../remote.js';
import { link } from '../route.js';

const STARTER = {
  name: 'My stub',
  request: { method: 'GET', urlPath: '/hello' },
  response: { status: 200, jsonBody: { message: 'Hello' } },
};

/** Edits `stub`, or makes a new one. The text goes to the server as typed, so that its errors name the right line. */
export function StubEditor({ stub, onSaved }: { stub: Stub | undefined; onSaved(saved: Stub): void }): VNode {
  const [text, setText] = useState(() => indentedJson(stub ?? STARTER));
  const save = useAction(async () =>
    onSaved(
      await admin<Stub>(stub ? 'PUT' : 'POST', stub ? `mappings/${encodeURIComponent(stub.id)}` : 'mappings', text),
    ),
  );
  return (
    <Form class="sheet editor" onSubmit={save.start}>
      <TextArea label="Mapping as JSON" value={text} onChange={setText} />
      <ErrorNotice error={save.error} />
      <div class="actions">
        <button type="submit" class="primary" aria-disabled={save.busy}>
          Save
        </button>
        <a class="button" href={stub ? link('stubs', stub.id, 'json') : link('stubs')}>
          Cancel
        </a>
        <span class="muted">
          This lasts until a reset. Add <code>"persistent": true</code> to write it to <code>mappings/</code>.
        </span>
      </div>
    </Form>
  );
}

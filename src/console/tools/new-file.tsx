import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { admin, putOver } from '../admin-api.js';
import { useDraft } from '../draft.js';
import { Form, TextArea, TextInput } from '../parts/form.js';
import { ErrorNotice } from '../parts/notice.js';
import { useAction } from '../remote.js';
import { filePath } from './body-file.js';

export function NewFile({ names, onSaved }: { names: readonly string[]; onSaved(name: string): void }): VNode {
  const draft = useDraft<{ name?: string; text: string }>('new file', { text: '' });
  const { name: typedName, text } = draft.value;
  const [upload, setUpload] = useState<File>();
  const name = (typedName ?? upload?.name ?? '').trim();
  const isTaken = names.includes(name);
  const save = useAction(async () => {
    await (isTaken ? admin('PUT', filePath(name), upload ?? text) : putOver(filePath(name), upload ?? text, null));
    draft.discard();
    onSaved(name);
  });
  return (
    <>
      <header class="bar heading">
        <h1>New file</h1>
      </header>
      <Form class="sheet editor" onSubmit={save.start}>
        <div class="fields">
          <span>Name</span>
          <TextInput
            label="Name"
            placeholder="orders/1.json"
            value={typedName ?? name}
            onChange={(typed): void => draft.set({ name: typed, text })}
          />
          <span>Upload</span>
          <input
            type="file"
            aria-label="Upload"
            onChange={(event): void => setUpload(event.currentTarget.files?.[0])}
          />
        </div>
        {!upload && (
          <TextArea
            label="Content"
            placeholder="Or write it here"
            value={text}
            onChange={(typed): void => draft.set({ name: typedName, text: typed })}
          />
        )}
        <ErrorNotice error={save.error} />
        <div class="actions">
          <button type="submit" class={isTaken ? 'danger' : 'primary'} aria-disabled={save.busy}>
            {isTaken ? 'Replace' : 'Save'}
          </button>
          {isTaken && <span class="muted">A file has this name already.</span>}
        </div>
      </Form>
    </>
  );
}

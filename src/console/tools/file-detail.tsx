import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin, call } from '../admin-api.js';
import { download } from '../download.js';
import { ConfirmButton } from '../parts/buttons.js';
import { Code } from '../parts/code.js';
import { Form, TextArea } from '../parts/form.js';
import { Done, Empty, ErrorNotice } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { counted } from '../wording.js';
import { type FileText, filePath, savedText, textOf } from './body-file.js';

function FileEditor({ name, file, onSaved }: { name: string; file: FileText; onSaved(): void }): VNode {
  const [text, setText] = useState(file.text);
  const save = useAction(() => admin('PUT', filePath(name), savedText({ ...file, text })).then(onSaved));
  return (
    <Form class="sheet editor" onSubmit={save.start}>
      <TextArea label="Content" value={text} onChange={setText} />
      <ErrorNotice error={save.error} />
      <div class="actions">
        <button type="submit" class="primary" aria-disabled={save.busy}>
          Save
        </button>
        <span class="muted grow">This writes the file, which all sandboxes share.</span>
        {text === file.text && <Done action={save} />}
      </div>
    </Form>
  );
}

export function FileDetail({ name, onDeleted }: { name: string; onDeleted(): void }): VNode {
  const mayEdit = useRole('editor');
  const { value, error, refresh } = useRemote(async (signal) => {
    const content = await (await call('GET', filePath(name), undefined, signal)).blob();
    return { content, file: await textOf(content) };
  }, []);
  const remove = useAction(() => admin('DELETE', filePath(name)).then(onDeleted));
  return (
    <>
      <header class="bar heading">
        <h1 class="mono">{name}</h1>
        <span class="muted label">{value && counted(value.content.size, 'byte')}</span>
        {value && (
          <button type="button" onClick={(): void => download(name.replace(/.*\//s, ''), value.content)}>
            Download
          </button>
        )}
        {value && mayEdit && <ConfirmButton label="Delete" question="Delete this file?" onConfirm={remove.start} />}
      </header>
      <ErrorNotice error={error ?? remove.error} />
      {value?.file && mayEdit && <FileEditor name={name} file={value.file} onSaved={refresh} />}
      {value?.file && !mayEdit && (
        <div class="sheet">
          <Code language="text" text={value.file.text} />
        </div>
      )}
      {value && !value.file && (
        <Empty title="This file cannot be shown">
          It is not UTF-8 text with one kind of line end, or it is over 1 MB. Download it to open it.
        </Empty>
      )}
    </>
  );
}

import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { admin, call, isConflict, putOver, Refusal } from '../admin-api.js';
import { download } from '../download.js';
import { useDraft, useHasDraft } from '../draft.js';
import { ConfirmButton } from '../parts/buttons.js';
import { Code } from '../parts/code.js';
import { Form, TextArea } from '../parts/form.js';
import { Done, Empty, ErrorNotice, NewerVersion } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { counted } from '../wording.js';
import { type FileText, filePath, savedText, textOf } from './body-file.js';

interface FileEditorProps {
  readonly name: string;
  readonly file: FileText;
  /** Null for a file that has gone. */
  readonly tag: string | null;
  onTried(): void;
}

export const fileDraftName = (name: string): string => `file ${name}`;

function FileEditor({ name, file, tag, onTried }: FileEditorProps): VNode {
  const draft = useDraft(fileDraftName(name), { ...file, tag });
  const { text } = draft.value;
  const setText = (typed: string): void => draft.set({ ...draft.value, text: typed });
  const save = useAction(async () => {
    try {
      await putOver(filePath(name), savedText(draft.value), draft.value.tag);
      draft.discard();
      return text;
    } catch (error) {
      if (!isConflict(error)) throw error;
      return undefined;
    } finally {
      onTried();
    }
  });
  return (
    <Form class="sheet editor" onSubmit={save.start}>
      <TextArea label="Content" value={text} onChange={setText} />
      <ErrorNotice error={save.error} />
      {draft.value.tag !== tag && (
        <NewerVersion what="file" onTheirs={draft.discard} onMine={(): void => draft.set({ ...draft.value, tag })} />
      )}
      <div class="actions">
        <button type="submit" class="primary" aria-disabled={save.busy}>
          Save
        </button>
        {draft.isChanged && (
          <button type="button" onClick={draft.discard}>
            Cancel
          </button>
        )}
        <span class="muted grow">This writes the file, which all sandboxes share.</span>
        {!draft.isChanged && <Done action={{ isDone: save.value === text }} />}
      </div>
    </Form>
  );
}

export function FileDetail({ name, onDeleted }: { name: string; onDeleted(): void }): VNode {
  const mayEdit = useRole('editor');
  const hasDraft = useHasDraft();
  const { value, error, refresh } = useRemote(async (signal) => {
    const answer = await call('GET', filePath(name), undefined, signal).catch((refusal: unknown) => {
      if (refusal instanceof Refusal && refusal.status === 404 && hasDraft(fileDraftName(name))) return new Response();
      throw refusal;
    });
    const content = await answer.blob();
    return { content, file: await textOf(content), tag: answer.headers.get('ETag') };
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
      {value?.file && mayEdit && <FileEditor name={name} file={value.file} tag={value.tag} onTried={refresh} />}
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

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isJsonObject, type JsonObject } from '../../base/formats/json/json.js';
import type { Overview, Problem, Stub, StubReport } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { indentedJson, tryJson } from '../exact-json.js';
import { Form, TextArea } from '../parts/form.js';
import { ErrorNotice, NewerVersion, Notice } from '../parts/notice.js';
import { goTo } from '../route.js';
import { type Endpoint, endpointOf, hasBrokenJson, mappingOf, NEW_ENDPOINT } from './endpoint.js';
import { EndpointFields } from './endpoint-fields.js';
import { KeepBox, useSaveStub } from './save-stub.js';

interface Editing {
  /** The form, or the text of the other view. */
  readonly content: Endpoint | string;
  readonly keep: boolean;
  /** Of the stub when the editing began. */
  readonly version?: string | undefined;
}

const BROKEN_JSON: Problem = {
  severity: 'warning',
  message: 'The body is not JSON, but its content type says that it is.',
};

export const stubDraftName = (id: string): string => `stub ${id}`;

function editingOf({ mapping, file, version }: StubReport): Editing {
  const { id: _id, uuid: _uuid, persistent: _persistent, ...json } = mapping as unknown as JsonObject;
  const endpoint = endpointOf(json);
  return { content: endpoint.source === 'other' ? indentedJson(json) : endpoint, keep: file !== undefined, version };
}

interface StubEditorProps {
  readonly draftName: string;
  /** Undefined for a new one, and for one that has gone meanwhile. */
  readonly report?: StubReport;
  /** What a new one starts as. */
  readonly start?: Endpoint;
  readonly folder: Overview;
  onSaved(saved: Stub): void;
  /** The stub has changed, and must be read again. */
  onConflict?(): void;
}

export function StubEditor({
  draftName,
  report,
  start = NEW_ENDPOINT,
  folder,
  onSaved,
  onConflict,
}: StubEditorProps): VNode {
  const draft = useDraft<Editing>(draftName, report ? editingOf(report) : { content: start, keep: true });
  const { content, keep, version } = draft.value;
  const isJson = typeof content === 'string';
  const text = isJson ? content : indentedJson(mappingOf(content));
  const [unparsed, setUnparsed] = useState<string>();
  const change = (changes: Partial<Editing>): void => draft.set({ ...draft.value, ...changes });
  const save = useSaveStub({
    text,
    keep,
    over: report && { id: report.mapping.id, version: version ?? '' },
    doubts: !isJson && hasBrokenJson(content) ? [BROKEN_JSON] : [],
    onConflict,
    onSaved(saved): void {
      draft.discard();
      onSaved(saved);
    },
  });
  const showForm = (): void => {
    const json = tryJson(text);
    if (!isJsonObject(json)) setUnparsed(text);
    else if (isJson) change({ content: endpointOf(json) });
  };
  const cancel = (): void => {
    draft.discard();
    goTo('stubs', ...(report ? [report.mapping.id, 'json'] : []));
  };
  return (
    <Form class="pane" onSubmit={save.start}>
      <div class={`sheet ${isJson ? 'editor' : ''}`}>
        <fieldset class="actions views" aria-label="View">
          <button type="button" aria-pressed={!isJson} onClick={showForm}>
            Form
          </button>
          <button type="button" aria-pressed={isJson} onClick={(): void => change({ content: text })}>
            JSON
          </button>
        </fieldset>
        {isJson ? (
          <TextArea label="Mapping as JSON" value={text} onChange={(typed): void => change({ content: typed })} />
        ) : (
          <EndpointFields
            endpoint={content}
            tables={folder.tables}
            onChange={(form): void => change({ content: form })}
          />
        )}
      </div>
      <div class="sheet outcome">
        <ErrorNotice
          error={unparsed === text ? 'The form needs strict JSON. Save tells where a fault is.' : undefined}
        />
        {save.notices}
        {report && report.version !== version && (
          <NewerVersion what="stub" onTheirs={draft.discard} onMine={(): void => change({ version: report.version })} />
        )}
        {!report && version !== undefined && (
          <Notice kind="warning">This stub has gone since you began to edit it. Saving makes a new one.</Notice>
        )}
        <div class="actions">
          <button type="submit" class="primary" aria-disabled={save.busy}>
            Save
          </button>
          <button type="button" onClick={cancel}>
            Cancel
          </button>
          <KeepBox sandbox={folder.sandbox} keep={keep} onChange={(is): void => change({ keep: is })} />
        </div>
      </div>
    </Form>
  );
}

import { Fragment, type VNode } from 'preact';
import { getting } from '../admin-api.js';
import type { Stub } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { CopyButton } from '../parts/buttons.js';
import { Form, Select, TextArea, TextInput } from '../parts/form.js';
import { StubLink } from '../parts/http.js';
import { ErrorNotice, Notice } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { ClosestStub } from '../requests/closest-stub.js';
import { AnswerCard, Outcome } from '../requests/outcome.js';
import { draftFor, type Field, METHODS, type RequestDraft, takesBody } from './request-draft.js';
import { curlCommand, sendDraft, type Trial } from './send-draft.js';

function TrialResult({ trial, stub }: { trial: Trial; stub: Stub }): VNode {
  if (trial.kind === 'unlogged') {
    return (
      <>
        <AnswerCard answer={trial.answer} ms={trial.ms} />
        <p class="muted">The journal does not have this request, so its queries cannot be shown.</p>
      </>
    );
  }
  const answering = trial.entry.wasMatched ? trial.entry.stubMapping : undefined;
  return (
    <>
      {answering && answering.id !== stub.id && (
        <Notice kind="warning">
          Another stub answered: <StubLink stub={answering} />
        </Notice>
      )}
      {!trial.entry.wasMatched && <ClosestStub entry={trial.entry} />}
      <Outcome entry={trial.entry} />
    </>
  );
}

function TrialForm({ stub, initial }: { stub: Stub; initial: RequestDraft }): VNode {
  const { value: draft, set: setDraft } = useDraft(`trial ${stub.id} ${JSON.stringify(initial)}`, initial);
  const send = useAction(() => sendDraft(draft));
  const change = (changes: Partial<RequestDraft>): void => setDraft({ ...draft, ...changes });
  const fill = (field: Field, value: string): void =>
    change({ fields: draft.fields.map((other) => (other === field ? { ...field, value } : other)) });
  const hasBody = takesBody(draft.method);
  const fields = draft.fields.filter(({ source }) => hasBody || source !== 'form');
  const methods = Object.fromEntries([...METHODS, initial.method].map((method) => [method, method]));
  return (
    <div class="sheet">
      <Form class="trial" onSubmit={send.start}>
        <div class="actions">
          <Select
            label="Method"
            value={draft.method}
            choices={methods}
            onChange={(method): void => change({ method })}
          />
          <TextInput label="Path" value={draft.path} onChange={(path): void => change({ path })} />
          <button type="submit" class="primary" aria-disabled={send.busy}>
            Send
          </button>
          <CopyButton label="Copy as curl" text={curlCommand(draft)} />
        </div>
        {(fields.length > 0 || hasBody) && (
          <div class="fields">
            {fields.map((field) => (
              <Fragment key={`${field.source} ${field.name}`}>
                <span>
                  {field.name} <span class="type">{field.source}</span>
                </span>
                <TextInput
                  label={`${field.name} (${field.source})`}
                  placeholder={field.hint}
                  value={field.value}
                  onChange={(value): void => fill(field, value)}
                />
              </Fragment>
            ))}
            {hasBody && <span>Body</span>}
            {hasBody && (
              <TextArea
                label="Body"
                rows={Math.min(draft.body.split('\n').length + 1, 12)}
                value={draft.body}
                onChange={(body): void => change({ body })}
              />
            )}
          </div>
        )}
      </Form>
      <ErrorNotice error={send.error} />
      {send.value && <TrialResult trial={send.value} stub={stub} />}
      {!send.value && !send.error && (
        <p class="muted">Send the request to see its response and the queries behind it.</p>
      )}
    </div>
  );
}

export function TryIt({ stub, revision }: { stub: Stub; revision: number }): VNode {
  const { value, error } = useRemote(getting<{ inputs: string[] }>(`csv/inputs/${encodeURIComponent(stub.id)}`), [
    revision,
  ]);
  if (!value) return <ErrorNotice error={error} />;
  const initial = draftFor(stub.request ?? {}, value.inputs);
  // What was typed stays through a reload, unless the stub now takes other values.
  return <TrialForm key={JSON.stringify(initial)} stub={stub} initial={initial} />;
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { DEFAULT_SANDBOX, MOCK_URL } from '../address.js';
import { admin } from '../admin-api.js';
import type { Overview } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { RecordingImport } from '../import/recording-import.js';
import { Checkbox, Form, TextInput } from '../parts/form.js';
import { Card } from '../parts/http.js';
import { ErrorNotice, Notice } from '../parts/notice.js';
import { useAction } from '../remote.js';
import type { ViewProps } from '../view.js';
import { RecordedStubs } from './recorded-stubs.js';

/** A recording that a program started may ask for ids alone. */
interface Recorded {
  readonly mappings?: readonly unknown[];
  readonly ids?: readonly string[];
  readonly warning?: string;
}

function StartForm({ folder, onStarted }: { folder: Overview; onStarted(): void }): VNode {
  const { value: target, set: setTarget } = useDraft('recording target', folder.recordingTarget ?? '');
  const { value: paths, set: setPaths } = useDraft('recording paths', '');
  const { value: headers, set: setHeaders } = useDraft('recording headers', '');
  const start = useAction(async () => {
    await admin('POST', 'recordings/start', {
      targetBaseUrl: target.trim() || undefined,
      filters: paths.trim() === '' ? undefined : { urlPathPattern: paths.trim() },
      captureHeaders: Object.fromEntries((headers.match(/[^\s,]+/g) ?? []).map((name) => [name, {}])),
      requestBodyPattern: { matcher: 'auto', ignoreArrayOrder: false, ignoreExtraElements: false },
      // A scenario would break if only some of its stubs were kept.
      repeatsAsScenarios: false,
    });
    onStarted();
  });
  return (
    <Form class="sheet" onSubmit={start.start}>
      <div class="fields">
        <span>Target</span>
        <TextInput label="Target" placeholder="https://api.example.com" value={target} onChange={setTarget} />
        <span>Only paths</span>
        <TextInput label="Only paths" placeholder="All, or a pattern: /orders.*" value={paths} onChange={setPaths} />
        <span>Match headers</span>
        <TextInput
          label="Match headers"
          placeholder="None, or names: Accept, X-Tenant"
          value={headers}
          onChange={setHeaders}
        />
      </div>
      <ErrorNotice error={start.error} />
      <div class="actions">
        <button type="submit" class="primary" aria-disabled={start.busy}>
          Start recording
        </button>
        <span class="muted">Requests go on to the target, and its answers become stubs.</span>
      </div>
    </Form>
  );
}

export function RecorderView({ folder, onChanged }: ViewProps): VNode {
  const isAdmin = useRole('admin');
  // A file reaches all sandboxes, so a named one writes none until they are chosen.
  const [persist, setPersist] = useState(folder.sandbox === DEFAULT_SANDBOX);
  const stop = useAction(async () => {
    const { mappings, ids, warning } = await admin<Recorded>('POST', `recordings/stop?review=true&persist=${persist}`);
    onChanged();
    return warning ?? ((mappings ?? ids)?.length === 0 ? 'No request was recorded.' : undefined);
  });
  const [toImport, setToImport] = useState<readonly string[]>();
  const hasReview = folder.stubsToReview > 0;
  const { isRecording, recordingTarget } = folder;
  return (
    <div class="sheet narrow">
      <h1 class="unseen">Recorder</h1>
      {(isRecording || !hasReview) && (
        <Card title="Recorder" aside={isRecording && <span class="badge error">recording</span>}>
          {isRecording && (
            <div class="row">
              <span class="grow">
                Requests to <code>{MOCK_URL}</code>{' '}
                {recordingTarget ? (
                  <>
                    go on to <code>{recordingTarget}</code>
                  </>
                ) : (
                  'are recorded if a stub proxies them'
                )}
                .
              </span>
              {isAdmin && <Checkbox label="Write the stubs to mappings/" checked={persist} onChange={setPersist} />}
              {isAdmin && (
                <button type="button" class="primary" aria-disabled={stop.busy} onClick={stop.start}>
                  Stop recording
                </button>
              )}
              <ErrorNotice error={stop.error} />
            </div>
          )}
          {!isRecording && isAdmin && <StartForm folder={folder} onStarted={onChanged} />}
          {!isAdmin && <p class="remark">Starting and stopping a recording needs the role admin.</p>}
        </Card>
      )}
      {!isRecording && stop.value && <Notice kind="warning">{stop.value}</Notice>}
      {toImport && (
        <RecordingImport
          ids={toImport}
          tableCount={folder.tables.length}
          onChanged={onChanged}
          onClose={(): void => setToImport(undefined)}
        />
      )}
      {hasReview && !toImport && <RecordedStubs folder={folder} onDone={onChanged} onImport={setToImport} />}
    </div>
  );
}

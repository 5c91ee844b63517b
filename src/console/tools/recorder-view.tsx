import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { MOCK_URL, storageKey } from '../address.js';
import { admin } from '../admin-api.js';
import type { Overview, Stub } from '../admin-types.js';
import { Form, TextInput } from '../parts/form.js';
import { Card } from '../parts/http.js';
import { ErrorNotice, Notice } from '../parts/notice.js';
import { useAction } from '../remote.js';
import type { ViewProps } from '../view.js';
import { RecordedStubs } from './recorded-stubs.js';

const REVIEW_KEY = storageKey('recorded');

/** A recording that a program started may ask for ids alone. */
interface Recorded {
  readonly mappings?: readonly Stub[];
  readonly ids?: readonly string[];
  readonly warning?: string;
}

function StartForm({ folder, onStarted }: { folder: Overview; onStarted(): void }): VNode {
  const [target, setTarget] = useState(folder.recordingTarget ?? '');
  const [paths, setPaths] = useState('');
  const [headers, setHeaders] = useState('');
  const start = useAction(async () => {
    await admin('POST', 'recordings/start', {
      targetBaseUrl: target.trim() || undefined,
      filters: paths.trim() === '' ? undefined : { urlPathPattern: paths.trim() },
      captureHeaders: Object.fromEntries((headers.match(/[^\s,]+/g) ?? []).map((name) => [name, {}])),
      // Nothing is written until it is chosen, and a scenario would break if only some of its steps were.
      persist: false,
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
  // The stubs are in service already, so the choice among them must outlast a look at another view.
  const [ids, setIds] = useState(() => sessionStorage.getItem(REVIEW_KEY)?.split(' '));
  const review = (next: string[] | undefined): void => {
    if (next) sessionStorage.setItem(REVIEW_KEY, next.join(' '));
    else sessionStorage.removeItem(REVIEW_KEY);
    setIds(next);
    onChanged();
  };
  const stop = useAction(async () => {
    const {
      mappings = [],
      ids: given = mappings.map(({ id }) => id),
      warning,
    } = await admin<Recorded>('POST', 'recordings/stop');
    review(given.length > 0 ? [...(ids ?? []), ...given] : ids);
    return warning ?? (given.length === 0 ? 'No request was recorded.' : undefined);
  });
  const { isRecording, recordingTarget } = folder;
  return (
    <div class="sheet narrow">
      <h1 class="unseen">Recorder</h1>
      {(isRecording || !ids) && (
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
      {ids && <RecordedStubs key={ids.length} ids={ids} onDone={(): void => review(undefined)} />}
    </div>
  );
}

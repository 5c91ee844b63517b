import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { MOCK_URL } from '../address.js';
import { admin } from '../admin-api.js';
import type { ImportReport } from '../admin-types.js';
import { Form, TextInput } from '../parts/form.js';
import { Card, Method } from '../parts/http.js';
import { ErrorNotice, Warnings } from '../parts/notice.js';
import { Working } from '../parts/working.js';
import { useAction, useRemote } from '../remote.js';
import { link } from '../route.js';
import { counted } from '../wording.js';

const MOST_NAMED = 4;

interface ImportCardProps {
  readonly title: string;
  readonly route: string;
  readonly body: unknown;
  /** A recording may have several hosts, of which one is taken. */
  readonly hasHosts?: boolean;
  /** What is to be made depends on the folder's tables. */
  readonly tableCount: number;
  /** What else the button does. */
  readonly remark?: string;
  onMade(): void | Promise<void>;
  onClose(): void;
}

function Made({ report: { found, tables, routes, notes, files } }: { report: ImportReport }): VNode {
  const isWritten = files.length > 0;
  return (
    <>
      {found.length > 0 && <pre class="code found">{found.join('\n')}</pre>}
      {tables.map(({ name, columns, rowCount }) => (
        <div key={name} class="row entry">
          <span class="grow">
            <strong>{isWritten ? <a href={link('tables', name)}>{name}</a> : name}</strong>
            <small>{columns.join(', ')}</small>
          </span>
          {rowCount !== undefined && <span>{counted(rowCount, 'row')}</span>}
        </div>
      ))}
      {routes.length > 0 && (
        <ul class="row routes" aria-label="Endpoints">
          {routes.map(({ method, path }, index) => (
            <li key={index} class="mono">
              <Method name={method} />{' '}
              {isWritten && ['ANY', 'GET'].includes(method) && !path.includes('{') ? (
                <a href={MOCK_URL + path} target="_blank" rel="noreferrer">
                  {path}
                </a>
              ) : (
                path
              )}
            </li>
          ))}
        </ul>
      )}
      <Warnings messages={notes} />
    </>
  );
}

function HostForm({ onChoose }: { onChoose(host: string): void }): VNode {
  const [typed, setTyped] = useState('');
  return (
    <Form class="row" onSubmit={(): void => onChoose(typed.trim())}>
      <span class="grow muted">Of several hosts, the one with most JSON is taken.</span>
      <TextInput label="Another host" placeholder="Another host" value={typed} onChange={setTyped} />
      <button type="submit">Look again</button>
    </Form>
  );
}

/** Shows what an import would make, and makes it when asked. */
export function ImportCard({
  title,
  route,
  body,
  hasHosts,
  tableCount,
  remark,
  onMade,
  onClose,
}: ImportCardProps): VNode {
  const [host, setHost] = useState('');
  const send = (dryRun: boolean, signal?: AbortSignal): Promise<ImportReport> =>
    admin('POST', `${route}?${new URLSearchParams({ dryRun: String(dryRun), ...(host && { host }) })}`, body, signal);
  const [made, setMade] = useState<ImportReport>();
  const make = useAction(async () => {
    setMade(await send(false));
    await onMade();
  });
  const preview = useRemote(
    async (signal) => (made || make.busy ? undefined : send(true, signal)),
    [host, made || make.busy ? 0 : tableCount],
  );
  const isBusy = make.busy || (preview.busy && !made);
  const report = made ?? (isBusy || preview.error ? undefined : preview.value);
  const aside = (
    <>
      {report && <span class={`badge ${made ? 'success' : ''}`}>{made ? 'Done' : 'nothing is written yet'}</span>}
      {!make.busy && (
        <button type="button" class="quiet" aria-label={`${made ? 'Close' : 'Cancel'} ${title}`} onClick={onClose}>
          {made ? 'Close' : 'Cancel'}
        </button>
      )}
    </>
  );
  return (
    <Card title={title} aside={aside}>
      {made && (
        <p class="row" role="status">
          Wrote {made.files.length > MOST_NAMED ? counted(made.files.length, 'file') : made.files.join(', ')}.
        </p>
      )}
      {report && !made && (
        <div class="row">
          <button type="button" class="primary" onClick={make.start}>
            Make the API
          </button>
          <span class="grow muted">
            {remark ?? 'It adds these tables, their settings and their endpoints, for all sandboxes.'}
          </span>
        </div>
      )}
      {isBusy && <Working />}
      {!isBusy && <ErrorNotice error={make.error ?? (made ? undefined : preview.error)} />}
      {report && <Made report={report} />}
      {hasHosts && !made && !make.busy && <HostForm onChoose={setHost} />}
    </Card>
  );
}

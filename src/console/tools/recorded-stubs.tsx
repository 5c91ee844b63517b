import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import type { Overview, Stub, StubReport } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { indentedJson } from '../exact-json.js';
import { ConfirmButton } from '../parts/buttons.js';
import { Code } from '../parts/code.js';
import { Checkbox } from '../parts/form.js';
import { Card, Method, StatusBadge, urlOf } from '../parts/http.js';
import { ErrorNotice, Notice } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { goTo } from '../route.js';
import { counted } from '../wording.js';

const BODY_SHOWN = 120;

/** Stubs for one path often differ only in their queries. */
function addressOf(stub: Stub): string {
  const query = Object.entries(stub.request?.queryParameters ?? {}).flatMap(([name, { hasExactly }]) =>
    (Array.isArray(hasExactly) ? (hasExactly as { equalTo?: string }[]) : []).map(
      ({ equalTo }) => `${name}=${equalTo}`,
    ),
  );
  return urlOf(stub) + (query.length > 0 ? `?${query.join('&')}` : '');
}

function Candidate({
  stub,
  isKept,
  onChange,
}: {
  stub: Stub;
  isKept: boolean;
  onChange(isKept: boolean): void;
}): VNode {
  const [isOpen, setOpen] = useState(false);
  const [body] = Object.values(stub.request?.bodyPatterns?.[0] ?? {});
  const name = `${stub.request?.method} ${addressOf(stub)}`;
  return (
    <>
      <div class="row entry">
        <Checkbox label="" name={`Keep ${name}`} checked={isKept} onChange={onChange} />
        <Method name={stub.request?.method} />
        <span class="grow mono">
          {addressOf(stub)}
          {typeof body === 'string' && <small>{body.slice(0, BODY_SHOWN)}</small>}
        </span>
        <StatusBadge answer={{ status: stub.response?.status ?? 200 }} />
        <button type="button" aria-label={`Show ${name}`} aria-expanded={isOpen} onClick={(): void => setOpen(!isOpen)}>
          Show
        </button>
      </div>
      {isOpen && <Code language="json" text={indentedJson(stub)} />}
    </>
  );
}

async function loadReview(signal?: AbortSignal): Promise<StubReport[]> {
  const { stubs } = await admin<{ stubs: StubReport[] }>('GET', 'csv/stubs', undefined, signal);
  return stubs.filter(({ mapping }) => mapping.metadata?.toReview);
}

function reviewed({ metadata: { toReview: _mark, ...metadata } = {}, ...stub }: Stub): Stub {
  return { ...stub, persistent: true, ...(Object.keys(metadata).length > 0 && { metadata }) };
}

interface RecordedStubsProps {
  readonly folder: Overview;
  onDone(): void;
  /** With the ids of the ticked stubs. */
  onImport(ids: readonly string[]): void;
}

/** What recordings made. Each stub is marked until it is kept or deleted, so a review is the same in every tab. */
export function RecordedStubs({ folder, onDone, onImport }: RecordedStubsProps): VNode {
  const { value: reports, error } = useRemote(loadReview, [folder.revision, folder.started]);
  const stubs = reports?.map(({ mapping }) => mapping) ?? [];
  const { value: unticked, set: setDropped, discard } = useDraft<readonly string[]>('review', []);
  const ids = stubs.map(({ id }) => id);
  const dropped = ids.filter((id) => unticked.includes(id));
  const mayEdit = useRole('editor');
  const finish = useAction(async (unwanted: readonly string[]) => {
    // Some may have been edited or deleted since, or by an attempt that failed half-way.
    const present = (await loadReview()).map(({ mapping }) => mapping).filter(({ id }) => ids.includes(id));
    const kept = present.filter(({ id }) => !unwanted.includes(id));
    for (const { id } of present) if (unwanted.includes(id)) await admin('DELETE', `mappings/${id}`);
    if (kept.length > 0) await admin('POST', 'mappings/import', { mappings: kept.map(reviewed) });
    discard();
    onDone();
    if (kept[0]) goTo('stubs', kept[0].id);
  });
  const choose = (id: string, isKept: boolean): void =>
    setDropped(isKept ? dropped.filter((other) => other !== id) : [...dropped, id]);
  const all = (
    <Checkbox label="All" checked={dropped.length === 0} onChange={(isAll): void => setDropped(isAll ? [] : ids)} />
  );
  return (
    <Card title="Recorded stubs" aside={all}>
      {reports?.some(({ isKept }) => !isKept) && (
        <Notice kind="warning">Until they are kept, a reset or a restart loses these stubs.</Notice>
      )}
      {stubs.map((stub) => (
        <Candidate
          key={stub.id}
          stub={stub}
          isKept={!dropped.includes(stub.id)}
          onChange={(is): void => choose(stub.id, is)}
        />
      ))}
      <ErrorNotice error={error ?? finish.error} />
      {mayEdit && reports && (
        <div class="row">
          <button type="button" class="primary" aria-disabled={finish.busy} onClick={(): void => finish.start(dropped)}>
            Keep {counted(stubs.length - dropped.length, 'stub')}
          </button>
          <span class="muted">They are kept in mappings/, and the others deleted.</span>
          <button
            type="button"
            class="end"
            disabled={dropped.length === ids.length}
            onClick={(): void => onImport(ids.filter((id) => !dropped.includes(id)))}
          >
            Turn into tables
          </button>
          <ConfirmButton label="Discard all" question="Discard them all?" onConfirm={(): void => finish.start(ids)} />
        </div>
      )}
    </Card>
  );
}

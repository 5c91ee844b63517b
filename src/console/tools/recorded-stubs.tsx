import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import type { Stub } from '../admin-types.js';
import { indentedJson } from '../exact-json.js';
import { ConfirmButton } from '../parts/buttons.js';
import { Code } from '../parts/code.js';
import { Checkbox } from '../parts/form.js';
import { Card, Method, StatusBadge, urlOf } from '../parts/http.js';
import { ErrorNotice } from '../parts/notice.js';
import { useAction, useRemote } from '../remote.js';
import { goTo } from '../route.js';
import { counted } from '../wording.js';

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
  const name = `${stub.request?.method} ${addressOf(stub)}`;
  return (
    <>
      <div class="row entry">
        <Checkbox label="" name={`Keep ${name}`} checked={isKept} onChange={onChange} />
        <Method name={stub.request?.method} />
        <span class="grow mono">{addressOf(stub)}</span>
        <StatusBadge answer={{ status: stub.response?.status ?? 200 }} />
        <button type="button" aria-label={`Show ${name}`} aria-expanded={isOpen} onClick={(): void => setOpen(!isOpen)}>
          Show
        </button>
      </div>
      {isOpen && <Code language="json" text={indentedJson(stub)} />}
    </>
  );
}

/** What a recording made. Those that are not kept are deleted. */
export function RecordedStubs({ ids, onDone }: { ids: readonly string[]; onDone(): void }): VNode {
  const load = async (signal?: AbortSignal): Promise<Stub[]> => {
    const { mappings } = await admin<{ mappings: Stub[] }>('GET', 'mappings', undefined, signal);
    const wanted = new Set(ids);
    return mappings.filter(({ id }) => wanted.has(id));
  };
  const { value: stubs = [], error, busy } = useRemote(load, []);
  const [dropped, setDropped] = useState<readonly string[]>([]);
  const [persistent, setPersistent] = useState(true);
  const mayEdit = useRole('editor');
  const finish = useAction(async (unwanted: readonly string[]) => {
    // Some may have been edited or deleted since, or by an attempt that failed half-way.
    const present = await load();
    const kept = present.filter(({ id }) => !unwanted.includes(id));
    if (persistent && kept.length > 0)
      await admin('POST', 'mappings/import', { mappings: kept.map((stub) => ({ ...stub, persistent })) });
    for (const { id } of present) if (unwanted.includes(id)) await admin('DELETE', `mappings/${id}`);
    onDone();
    if (kept[0]) goTo('stubs', kept[0].id);
  });
  const choose = (id: string, isKept: boolean): void =>
    setDropped(isKept ? dropped.filter((other) => other !== id) : [...dropped, id]);
  const all = (
    <Checkbox
      label="All"
      checked={dropped.length === 0}
      onChange={(isAll): void => setDropped(isAll ? [] : stubs.map(({ id }) => id))}
    />
  );
  return (
    <Card title="Recorded stubs" aside={all}>
      {stubs.map((stub) => (
        <Candidate
          key={stub.id}
          stub={stub}
          isKept={!dropped.includes(stub.id)}
          onChange={(is): void => choose(stub.id, is)}
        />
      ))}
      <ErrorNotice error={error ?? finish.error} />
      {mayEdit && !busy && (
        <div class="row">
          <button type="button" class="primary" aria-disabled={finish.busy} onClick={(): void => finish.start(dropped)}>
            Keep {counted(stubs.length - dropped.length, 'stub')}
          </button>
          <Checkbox label="Write them to mappings/" checked={persistent} onChange={setPersistent} />
          <ConfirmButton
            class="end"
            label="Discard all"
            question="Discard them all?"
            onConfirm={(): void => finish.start(ids)}
          />
        </div>
      )}
    </Card>
  );
}

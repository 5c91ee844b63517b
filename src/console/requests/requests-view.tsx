import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { MOCK_URL } from '../address.js';
import { admin, getting } from '../admin-api.js';
import type { Journal, JournalEntry, Violations } from '../admin-types.js';
import { Checkbox, TextInput } from '../parts/form.js';
import { Card, MessageParts, Method, StatusBadge, StubLink } from '../parts/http.js';
import { Empty, ErrorNotice, Notice } from '../parts/notice.js';
import { Item, Sidebar } from '../parts/sidebar.js';
import { POLL_MS, useRemote } from '../remote.js';
import { link } from '../route.js';
import type { ViewProps } from '../view.js';
import { clockTime, counted, digits, hasWords } from '../wording.js';
import { ClosestStub } from './closest-stub.js';
import { Outcome } from './outcome.js';

const SHOWN = 200;

type Violation = Violations['violations'][number];

const violationsOf = ({ id }: JournalEntry, all: readonly Violation[]): Violation[] =>
  all.filter(({ requestId }) => requestId === id);

function Detail({ entry, violations }: { entry: JournalEntry; violations: readonly Violation[] }): VNode {
  const { request, stubMapping } = entry;
  return (
    <>
      <header class="bar heading">
        <Method name={request.method} />
        <h1 class="mono">{request.url}</h1>
        <span class="muted end">{clockTime(request.loggedDate)}</span>
      </header>
      <div class="sheet">
        {entry.wasMatched && stubMapping && (
          <p class="muted">
            Answered by <StubLink stub={stubMapping} />
          </p>
        )}
        {violationsOf(entry, violations).map((violation, at) => (
          <Notice key={at} kind="warning">
            The {violation.in === 'response' ? 'answer' : 'request'} broke the contract: {violation.message}
          </Notice>
        ))}
        {!entry.wasMatched && <ClosestStub entry={entry} />}
        <Card title="Request">
          <MessageParts message={request} />
        </Card>
        <Outcome entry={entry} />
      </div>
    </>
  );
}

/** Loaded by its id, so that it stays open when newer requests push it off the list. */
function ChosenDetail({ id, violations }: { id: string; violations: readonly Violation[] }): VNode | null {
  const { value, error } = useRemote(getting<JournalEntry>(`requests/${encodeURIComponent(id)}`), [id]);
  if (error)
    return (
      <Empty title="This request is not in the journal">It may have been cleared, or pushed out by newer ones.</Empty>
    );
  return value ? <Detail entry={value} violations={violations} /> : null;
}

function NoRequests({ journal, unmatched }: { journal: Journal; unmatched: boolean }): VNode {
  if (journal.requestJournalDisabled) {
    return (
      <Empty title="The journal is off">
        Start csvmock without <code>--no-request-journal</code> to see requests here.
      </Empty>
    );
  }
  if (unmatched) return <Empty title="No unmatched requests">Every request in the journal found a stub.</Empty>;
  return (
    <Empty title="No requests yet">
      Requests to <code>{MOCK_URL}</code> appear here as they arrive. You can send one from{' '}
      <a href={link('stubs')}>Stubs</a>.
    </Empty>
  );
}

export function RequestsView({ route: [id], folder: { hasContract } }: ViewProps): VNode {
  const [search, setSearch] = useState('');
  const [unmatched, setUnmatched] = useState(false);
  const load = (limit: number, signal: AbortSignal): Promise<Journal> =>
    admin('GET', `requests?limit=${limit}${unmatched ? '&unmatched=true' : ''}`, undefined, signal);
  // Entries carry their bodies, so only the newest is polled, and the list is fetched when that changes.
  const { value: newest } = useRemote((signal) => load(1, signal), [unmatched], POLL_MS);
  const { value: journal, error } = useRemote(
    (signal) => load(SHOWN, signal),
    [unmatched, newest?.requests[0]?.id, newest?.meta.total],
  );
  const { value: violations = [] } = useRemote(
    async (signal) => (hasContract ? (await getting<Violations>('csv/violations')(signal)).violations : []),
    [journal, hasContract],
  );
  const broken = new Set(violations.map(({ requestId }) => requestId));
  const breaksContract = (entry: JournalEntry): boolean =>
    broken.has(entry.id) || entry.stubMapping?.metadata?.contract?.refused === true;
  const all = journal?.requests ?? [];
  const total = journal?.meta.total ?? 0;
  const entries = all.filter(({ request, response }) =>
    hasWords(`${request.method} ${request.url} ${response.status}`, search),
  );
  const [first] = entries;
  return (
    <>
      <Sidebar
        wide
        label="Requests"
        tools={
          <>
            <TextInput
              search
              label="Search requests"
              placeholder="Search requests"
              value={search}
              onChange={setSearch}
            />
            <Checkbox label="Unmatched" checked={unmatched} onChange={setUnmatched} />
          </>
        }
        footer={
          all.length === SHOWN && total > SHOWN
            ? `The latest ${SHOWN} of ${digits(total)}`
            : counted(all.length, 'request')
        }
      >
        {entries.map((entry) => (
          <Item key={entry.id} href={link('requests', entry.id)} current={entry.id === (id ?? first?.id)}>
            <Method name={entry.request.method} />
            <span class="label mono">{entry.request.url}</span>
            {breaksContract(entry) && <span class="badge error">contract</span>}
            {entry.wasMatched ? <StatusBadge answer={entry.response} /> : <span class="badge error">unmatched</span>}
            <span class="muted">{clockTime(entry.request.loggedDate)}</span>
          </Item>
        ))}
      </Sidebar>
      <div class="pane">
        <ErrorNotice error={error} />
        {id !== undefined && <ChosenDetail key={id} id={id} violations={violations} />}
        {id === undefined && first && <Detail key={first.id} entry={first} violations={violations} />}
        {id === undefined && !first && all.length > 0 && <Empty title="No request fits the search" />}
        {id === undefined && journal && all.length === 0 && <NoRequests journal={journal} unmatched={unmatched} />}
      </div>
    </>
  );
}

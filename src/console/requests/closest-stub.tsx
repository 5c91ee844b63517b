import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { admin } from '../admin-api.js';
import type { JournalEntry, NearMiss } from '../admin-types.js';
import { Card, StubLink } from '../parts/http.js';
import { ErrorNotice } from '../parts/notice.js';
import { useRemote } from '../remote.js';
import { link } from '../route.js';

function Differences({ miss: { stubMapping, matchResult } }: { miss: NearMiss }): VNode {
  return (
    <>
      <p class="row">
        <StubLink stub={stubMapping} />
      </p>
      {matchResult.subEvents.map(({ data: { errorMessage, expected, actual } }, index) => (
        <div key={index} class="difference">
          <strong>{errorMessage}</strong>
          <span class="muted">Stub</span>
          <pre class="code success">{expected}</pre>
          <span class="muted">Request</span>
          <pre class="code error">{actual ?? <em>absent</em>}</pre>
        </div>
      ))}
      {matchResult.subEvents.length === 0 && (
        <p class="remark">It fits the request now. It may have changed since, or fallen through for lack of rows.</p>
      )}
    </>
  );
}

export function ClosestStub({ entry }: { entry: JournalEntry }): VNode {
  const { value, error } = useRemote(
    (signal) => admin<{ nearMisses: NearMiss[] }>('POST', 'near-misses/request', entry.request, signal),
    [entry.id],
  );
  const [closest] = value?.nearMisses ?? [];
  const mayEdit = useRole('editor');
  const aside = (
    <>
      <span class="badge error">unmatched</span>
      {mayEdit && (
        <a class="button" href={link('stubs', 'new', 'request', entry.id)}>
          Make an endpoint
        </a>
      )}
    </>
  );
  return (
    <Card title="Closest stub" aside={aside}>
      <ErrorNotice error={error} />
      {closest && <Differences miss={closest} />}
      {value && !closest && <p class="remark">There are no stubs.</p>}
    </Card>
  );
}

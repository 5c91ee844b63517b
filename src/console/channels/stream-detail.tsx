import type { VNode } from 'preact';
import { getting } from '../admin-api.js';
import type { JournalEntry, Stream } from '../admin-types.js';
import { Card, MessageParts, StubLink } from '../parts/http.js';
import { ErrorNotice } from '../parts/notice.js';
import { useRemote } from '../remote.js';
import { CHANNEL_TYPES } from './conversation.js';

export function StreamDetail({ stream: { type, open, initiatingRequest } }: { stream: Stream }): VNode {
  const { value: entry, error } = useRemote(getting<JournalEntry>(`requests/${initiatingRequest.id}`), [open]);
  return (
    <>
      <header class="bar heading">
        <span class="method">{CHANNEL_TYPES[type]}</span>
        <h1 class="mono">{initiatingRequest.url}</h1>
        <span class={`badge ${open ? 'success' : ''}`}>{open ? 'open' : 'ended'}</span>
      </header>
      <ErrorNotice error={error} />
      <div class="sheet">
        {entry?.stubMapping && (
          <p class="muted">
            Streamed by <StubLink stub={entry.stubMapping} />
          </p>
        )}
        <Card title="Sent">
          {open && <p class="remark">The stub is still sending. What it sent appears here when the stream ends.</p>}
          {!open && entry && <MessageParts message={entry.response} />}
        </Card>
      </div>
    </>
  );
}

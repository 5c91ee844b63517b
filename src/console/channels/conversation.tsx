import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { admin, getting } from '../admin-api.js';
import type { Channel, MessageEvent, Messages } from '../admin-types.js';
import { ConfirmButton } from '../parts/buttons.js';
import { Body, Card, Headers } from '../parts/http.js';
import { ErrorNotice } from '../parts/notice.js';
import { POLL_MS, useAction, useRemote } from '../remote.js';
import { clockTime, counted, digits } from '../wording.js';
import { SendBox } from './send-box.js';

const SHOWN = 100;

export const CHANNEL_TYPES = { websocket: 'WS', sse: 'SSE', ndjson: 'NDJSON' };

interface Line {
  readonly id: string;
  readonly time: number;
  readonly label: string;
  readonly badge: VNode;
  readonly text: string;
}

function lineOf({ id, timestamp, channel, message, wasMatched, stubMapping }: MessageEvent, hasUrl: boolean): Line {
  const isBinary = message.body === undefined;
  return {
    id,
    time: Date.parse(timestamp),
    label: [hasUrl && channel.initiatingRequest.url, stubMapping?.name, isBinary && 'binary, in Base64']
      .filter(Boolean)
      .join(' · '),
    badge: wasMatched ? <span class="badge">received</span> : <span class="badge error">unmatched</span>,
    text: message.body ?? message.base64Body ?? '',
  };
}

interface ConversationProps {
  /** Undefined for the messages of all channels. */
  readonly id: string | undefined;
  readonly open: readonly Channel[];
  onClosed(): void;
}

export function Conversation({ id, open, onClosed }: ConversationProps): VNode {
  const query = id === undefined ? '' : `&channel=${encodeURIComponent(id)}`;
  const { value, error, refresh } = useRemote(getting<Messages>(`csv/messages?limit=${SHOWN}${query}`), [], POLL_MS);
  const close = useAction(() => admin('DELETE', `channels/${encodeURIComponent(id ?? '')}`).then(onClosed));
  const isAdmin = useRole('admin');
  const { messageServeEvents: events = [], meta: { total = 0 } = {} } = value ?? {};
  const live = open.find((channel) => channel.id === id);
  const channel = id === undefined ? undefined : (live ?? events[0]?.channel);
  const sent = (value?.sent ?? []).map(
    ({ time, text }, at): Line => ({
      id: `${time} ${at}`,
      time,
      label: '',
      badge: <span class="badge success">sent</span>,
      text,
    }),
  );
  const lines = [...events.map((event) => lineOf(event, id === undefined)), ...sent].sort((a, b) => b.time - a.time);
  const count = total > SHOWN ? `The latest ${SHOWN} of ${digits(total)}` : `${counted(total, 'message')} received`;
  return (
    <>
      <header class="bar heading">
        {channel && <span class="method">{CHANNEL_TYPES[channel.type]}</span>}
        <h1 class={channel && 'mono'}>
          {id === undefined ? 'All channels' : (channel?.initiatingRequest.url ?? 'Channel')}
        </h1>
        <span class="label">{id !== undefined && !live && <span class="badge warning">closed</span>}</span>
        {live && isAdmin && <ConfirmButton label="Close" question="Close this channel?" onConfirm={close.start} />}
      </header>
      <ErrorNotice error={error ?? close.error} />
      {isAdmin && (id === undefined ? open.length > 0 : live) && <SendBox channel={live} onSent={refresh} />}
      <div class="sheet">
        <Card title="Messages" aside={<span class="muted">{count}</span>}>
          {channel && <Headers headers={channel.initiatingRequest.headers} />}
          {lines.map((line) => (
            <article key={line.id} class="message">
              <div class="actions">
                {line.badge}
                <span class="muted label">{line.label}</span>
                <span class="muted">{clockTime(line.time)}</span>
              </div>
              <Body text={line.text} />
            </article>
          ))}
          {value && lines.length === 0 && <p class="remark">What a client sends appears here, the newest first.</p>}
        </Card>
      </div>
    </>
  );
}

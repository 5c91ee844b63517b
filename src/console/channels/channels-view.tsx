import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { getting } from '../admin-api.js';
import type { Channel, Stream } from '../admin-types.js';
import { TextInput } from '../parts/form.js';
import { ErrorNotice } from '../parts/notice.js';
import { Item, Sidebar } from '../parts/sidebar.js';
import { POLL_MS, useRemote } from '../remote.js';
import { link } from '../route.js';
import type { ViewProps } from '../view.js';
import { clockTime, counted, digits, hasWords } from '../wording.js';
import { CHANNEL_TYPES, Conversation } from './conversation.js';
import { StreamDetail } from './stream-detail.js';

const SHOWN = 300;
const STREAMS_SHOWN = 100;

export function ChannelsView({ route: [id] }: ViewProps): VNode {
  const [search, setSearch] = useState('');
  const { value, error, refresh } = useRemote(getting<{ channels: Channel[] }>('channels'), [], POLL_MS);
  const open = value?.channels ?? [];
  const shown = open.filter(({ initiatingRequest }) => hasWords(initiatingRequest.url, search)).slice(0, SHOWN);
  const played = useRemote(getting<{ streams: Stream[] }>(`csv/streams?limit=${STREAMS_SHOWN}`), [], POLL_MS);
  // An event stream that takes messages is listed as a channel while it is open.
  const streams = (played.value?.streams ?? []).filter(
    ({ initiatingRequest: { id: requestId } }) =>
      !open.some(({ initiatingRequest }) => initiatingRequest.id === requestId),
  );
  const stream = streams.find(({ initiatingRequest }) => initiatingRequest.id === id);
  const total = counted(open.length, 'open channel');
  return (
    <>
      <Sidebar
        wide
        label="Channels"
        tools={
          <TextInput search label="Search channels" placeholder="Search channels" value={search} onChange={setSearch} />
        }
        footer={shown.length < open.length ? `${digits(shown.length)} of ${total}` : total}
      >
        <Item href={link('channels')} current={id === undefined}>
          <span class="label">All channels</span>
        </Item>
        {shown.map((channel) => (
          <Item key={channel.id} href={link('channels', channel.id)} current={channel.id === id}>
            <span class="method">{CHANNEL_TYPES[channel.type]}</span>
            <span class="label mono">{channel.initiatingRequest.url}</span>
            <span class="muted">{clockTime(channel.initiatingRequest.loggedDate)}</span>
          </Item>
        ))}
        {streams
          .filter(({ initiatingRequest }) => hasWords(initiatingRequest.url, search))
          .map(({ type, open: isOpen, initiatingRequest: request }) => (
            <Item key={request.id} href={link('channels', request.id)} current={request.id === id}>
              <span class="method">{CHANNEL_TYPES[type]}</span>
              <span class="label mono">{request.url}</span>
              <span class={`badge ${isOpen ? 'success' : ''}`}>{isOpen ? 'streaming' : 'ended'}</span>
              <span class="muted">{clockTime(request.loggedDate)}</span>
            </Item>
          ))}
      </Sidebar>
      <div class="pane">
        <ErrorNotice error={error ?? played.error} />
        {stream && <StreamDetail key={id} stream={stream} />}
        {value && played.value && !stream && <Conversation key={id ?? ''} id={id} open={open} onClosed={refresh} />}
      </div>
    </>
  );
}

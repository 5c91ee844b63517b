import type { VNode } from 'preact';
import { admin } from '../admin-api.js';
import type { Channel } from '../admin-types.js';
import { useDraft } from '../draft.js';
import { Form, TextArea } from '../parts/form.js';
import { ErrorNotice } from '../parts/notice.js';
import { useAction } from '../remote.js';
import { counted } from '../wording.js';

const KEY_HEADER = 'sec-websocket-key';

const keyOf = ({ initiatingRequest: { headers = {} } }: Channel): string | undefined =>
  Object.entries(headers)
    .find(([name]) => name.toLowerCase() === KEY_HEADER)?.[1]
    .toString();

/** The API sends to a pattern. A WebSocket's key singles it out; event streams at one URL cannot be told apart. */
function targetOf(channel: Channel | undefined): object {
  if (!channel) return {};
  const key = keyOf(channel);
  const headers = key === undefined ? undefined : { [KEY_HEADER]: { equalTo: key } };
  return { type: channel.type, initiatingRequest: { url: channel.initiatingRequest.url, headers } };
}

function receiversOf(channel: Channel | undefined): string {
  if (!channel) return 'To every open channel';
  return keyOf(channel) === undefined ? 'To every stream at this URL' : 'To this channel only';
}

interface SendBoxProps {
  /** Undefined for all. */
  readonly channel: Channel | undefined;
  onSent(): void;
}

export function SendBox({ channel, onSent }: SendBoxProps): VNode {
  const { value: text, set: setText } = useDraft(`message ${channel?.initiatingRequest.url ?? ''}`, '');
  const send = useAction(async () => {
    const message = { body: { data: text } };
    const { sentCount } = await admin<{ sentCount: number }>('POST', 'channels/send?keep=true', {
      ...targetOf(channel),
      message,
    });
    if (sentCount === 0) throw new Error('Nothing was sent, because no such channel is open any longer.');
    onSent();
    return sentCount;
  });
  return (
    <Form class="send-box" onSubmit={send.start}>
      <TextArea label="Message" placeholder="A message" rows={3} value={text} onChange={setText} />
      <ErrorNotice error={send.error} />
      <div class="actions">
        <button type="submit" class="primary" aria-disabled={send.busy}>
          Send
        </button>
        <span class="muted label">{receiversOf(channel)}</span>
        <output>{send.value && <span class="badge success">Sent to {counted(send.value, 'channel')}</span>}</output>
      </div>
    </Form>
  );
}

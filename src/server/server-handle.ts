import type { Send } from '../protocols/messages/send.js';
import { DEFAULT_SANDBOX } from '../sandbox/backend.js';
import type { RunningServer } from './listening.js';
import { type MockSandbox, sandboxHandle, type TokenOptions } from './sandbox-handle.js';

/** A running mock folder. Servers share no state, so a process may run many. */
export interface MockServer {
  /** `http://localhost:49152`, with no slash at the end. */
  readonly url: string;
  readonly port: number;
  /** Set when `httpsPort` is. */
  readonly httpsUrl: string | undefined;
  /** A sandbox for one test. It begins at its first use. The default name is one that no other has. */
  sandbox(name?: string): MockSandbox;
  /** An access token of `signIn` for a username, an email or an id, in the default sandbox. */
  token(user: string | number, options?: TokenOptions): Promise<string>;
  /** Sends a message to the default sandbox's open channels: `send('/chat', { text: 'hi' })`. */
  readonly send: Send;
  /** Undoes writes, drops added stubs, restarts scenarios and clears the journal, in the default sandbox. */
  reset(): Promise<void>;
  /** Reads the files that changed, and resolves when they are in service. */
  reload(): Promise<void>;
  /** Ends open connections too, and leaves nothing running. */
  close(): Promise<void>;
}

export function serverHandle(running: RunningServer): MockServer {
  const { service, url, port, httpsUrl, close } = running;
  const { reset, token, send } = sandboxHandle(running, DEFAULT_SANDBOX);
  return {
    url,
    port,
    httpsUrl,
    sandbox: (name) => sandboxHandle(running, name),
    token,
    send,
    reset,
    reload: () => service.folder.reload(),
    close,
  };
}

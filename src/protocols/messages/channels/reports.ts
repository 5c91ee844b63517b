import type { Settings } from '../../../base/settings/options.js';
import type { Body } from '../message.js';
import type { MessageStub } from '../stubs/message-stub.js';
import type { Channel } from './channel.js';

const SHOWN_LENGTH = 80;

const nameOf = ({ type, request }: Channel): string => `${type} ${request.received.url}`;

/** What the log hears of channels. */
export class Reports {
  private last: string | undefined;

  constructor(private readonly settings: Settings) {}

  /** The client has the error already. Only the server's own faults are logged, and not the same one twice in a row. */
  failure(message: string, status = 500): void {
    if (this.settings.verbose || status >= 500) this.problem(status >= 500 ? 'error' : 'warning', message);
  }

  dropped(channel: Channel, why: string): void {
    this.problem('warning', `${nameOf(channel)}: closed, because ${why}`);
  }

  received(channel: Channel, body: Body, stub: MessageStub | undefined): void {
    if (!this.settings.verbose) return;
    const shown = typeof body === 'string' ? JSON.stringify(body.slice(0, SHOWN_LENGTH)) : `${body.length} bytes`;
    this.settings.log.info(`${nameOf(channel)} ${shown}: ${stub?.origin ?? 'no message stub matches'}`);
  }

  private problem(severity: 'error' | 'warning', message: string): void {
    if (message === this.last && !this.settings.verbose) return;
    this.last = message;
    this.settings.log.problem({ severity, message });
  }
}

import { MockError } from '../../base/errors/mock-error.js';

const LOG_KINDS = ['journal', 'recorded', 'violations', 'messages'] as const;
export type LogKind = (typeof LOG_KINDS)[number];

/** Names in Redis. Their number changes with the form of what they hold, so that releases which differ stay apart. */
export class Keys {
  readonly channel: string;
  /** A sorted set of the named sandboxes, by their last use. */
  readonly index: string;
  /** Which version of each table is in service. */
  readonly tables: string;
  /** A health check tries a write here. It never holds anything. */
  readonly probe: string;
  private readonly start: string;

  constructor(prefix: string) {
    if (!/^[\w.:%-]{1,128}$/.test(prefix))
      throw new MockError(`--state-prefix takes 1 to 128 letters, digits and . _ - : % but is "${prefix}".`);
    // No prefix or name holds a slash, so those of one mock are never those of another.
    this.start = `${prefix}/1/`;
    this.channel = `${this.start}notices`;
    this.index = `${this.start}sandboxes`;
    this.probe = `${this.start}probe`;
    this.tables = `${this.start}tables`;
  }

  shared(key: string): string {
    return `${this.start}shared/${key}`;
  }

  /** In the order that the scripts expect. The braces keep them on one node of a cluster. */
  sandbox(name: string): string[] {
    return ['head', 'records', 'rows', 'log', ...LOG_KINDS].map((part) => `${this.start}{${name}}/${part}`);
  }
}

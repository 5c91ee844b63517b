import type { RequestValues } from '../../../data/transformer/exchange.js';

type Read = (values: RequestValues) => unknown;

const readerOf =
  (member: PropertyKey, args: readonly unknown[]): Read =>
  (values): unknown => {
    const found: unknown = Reflect.get(values, member);
    return typeof found === 'function' ? Reflect.apply(found, values, args) : found;
  };

/**
 * Lets channels that ask a query the same question share its answer. Two questions are the same when they agree on every
 * value that a run of the query has read, so a parameter that it never reads, such as a client's token, keeps none apart.
 */
export class Questions<Answer> {
  private readonly reads = new Map<string, Read>();
  private readonly answers = new Map<string, Answer>();

  find(values: RequestValues): Answer | undefined {
    return this.answers.get(this.keyOf(values));
  }

  /** Caches what `ask` gives for every channel with the same values. One call must end before the next begins. */
  async learn(values: RequestValues, ask: (watched: RequestValues) => Promise<Answer>): Promise<Answer> {
    const known = this.reads.size;
    const answer = await ask(this.watch(values));
    // This run read a value that the earlier keys do not include, so they can no longer be trusted.
    if (this.reads.size > known) this.answers.clear();
    this.answers.set(this.keyOf(values), answer);
    return answer;
  }

  private keyOf(values: RequestValues): string {
    let key = '';
    for (const read of this.reads.values()) key += `${JSON.stringify(read(values))}\n`;
    return key;
  }

  private watch(values: RequestValues): RequestValues {
    const note = (member: PropertyKey, args: readonly unknown[]): unknown => {
      const read = readerOf(member, args);
      this.reads.set(JSON.stringify([String(member), ...args]), read);
      return read(values);
    };
    return new Proxy(values, {
      get: (target, member): unknown =>
        typeof Reflect.get(target, member) === 'function'
          ? (...args: unknown[]): unknown => note(member, args)
          : note(member, []),
    });
  }
}

import { randomUUID } from 'node:crypto';
import { type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import { STORED_DEPTH } from './change-text.js';
import type { Link } from './link.js';

export type Notice =
  | { readonly kind: 'changed'; readonly name: string }
  | { readonly kind: 'ended'; readonly name: string; readonly epoch: string }
  | { readonly kind: 'broadcast'; readonly name: string; readonly topic: string; readonly message: JsonValue }
  /** This replica has read an edit of the folder, which the others must read before they answer again. */
  | { readonly kind: 'edited' }
  /** Does anyone still serve the tables of this stamp? */
  | { readonly kind: 'serving'; readonly stamp: number };

export interface Answers {
  readonly answers: JsonValue[];
  /** False if a replica did not answer in time. */
  readonly areAll: boolean;
}

interface Envelope {
  readonly from: string;
  readonly notice?: Notice;
  /** Set on a notice that wants answers, and on each of those. */
  readonly question?: string;
  readonly answer?: JsonValue;
}

const ANSWER_TIMEOUT_MS = 1000;

/** The other replicas, as reached through a channel in Redis. Nothing that must not be lost travels here alone. */
export class Peers {
  private readonly self = randomUUID();
  private readonly asked = new Map<string, (answer: JsonValue | undefined) => void>();

  constructor(
    private readonly link: Pick<Link, 'publish'>,
    private readonly onNotice: (notice: Notice) => JsonValue | undefined,
  ) {}

  tell(notice: Notice): void {
    this.post({ from: this.self, notice }).catch(() => undefined);
  }

  async ask(notice: Notice): Promise<Answers> {
    const question = randomUUID();
    const answers: JsonValue[] = [];
    let [heard, wanted] = [0, Number.POSITIVE_INFINITY];
    let finish = (): void => {};
    let timer: NodeJS.Timeout | undefined;
    this.asked.set(question, (answer) => {
      if (answer !== undefined) answers.push(answer);
      if (++heard >= wanted) finish();
    });
    try {
      wanted = (await this.post({ from: this.self, notice, question })) - 1;
      if (heard < wanted) {
        await new Promise<void>((resolve) => {
          finish = resolve;
          timer = setTimeout(resolve, ANSWER_TIMEOUT_MS);
        });
      }
      return { answers, areAll: heard >= wanted };
    } finally {
      clearTimeout(timer);
      this.asked.delete(question);
    }
  }

  receive(text: string): void {
    const { from, notice, question, answer } = parseJson(text, STORED_DEPTH) as unknown as Envelope;
    if (from === this.self) return;
    if (!notice) return void this.asked.get(question ?? '')?.(answer);
    const own = this.onNotice(notice);
    if (question !== undefined) this.post({ from: this.self, question, answer: own }).catch(() => undefined);
  }

  private post(envelope: Envelope): Promise<number> {
    return this.link.publish(stringifyJson(envelope));
  }
}

import { createHash } from 'node:crypto';

/** A query's result, as one action sends it. */
export interface Result {
  /** The same for every action that asks the same query. */
  readonly query: string;
  /** Tells apart the actions that render the same result differently. */
  readonly wording: string;
  readonly digest: string;
  /** Grows with each firing, so a higher one has read the rows later. */
  readonly firing: number;
}

const MOST_QUERIES = 100;
const LONGEST_KEPT = 64;

/** A short text that is equal only for equal texts. */
export function digestOf(text: string): string {
  return text.length <= LONGEST_KEPT ? `=${text}` : createHash('sha256').update(text).digest('base64');
}

/** What one channel last got from each query. */
export class LastResults {
  /** Several when actions of one firing have each sent the result. */
  private byQuery: Map<string, Result[]> | undefined;

  isNews({ query, wording, digest, firing }: Result): boolean {
    const sent = this.byQuery?.get(query);
    const last = sent?.[0];
    if (!sent || !last) return true;
    if (last.firing > firing) return false;
    return last.digest !== digest || (last.firing === firing && sent.every((one) => one.wording !== wording));
  }

  note(result: Result): void {
    this.byQuery ??= new Map();
    const sent = this.byQuery.get(result.query);
    if (sent?.[0]?.firing === result.firing && sent[0].digest === result.digest) sent.push(result);
    else {
      if (!sent && this.byQuery.size >= MOST_QUERIES) this.byQuery.clear();
      this.byQuery.set(result.query, [result]);
    }
  }
}

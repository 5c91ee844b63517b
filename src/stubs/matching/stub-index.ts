import { byRank, type RankedStub } from '../stub.js';
import type { UrlKey } from './url-pattern.js';

/** A node of a tree of path prefixes, with an edge for each character. */
interface PrefixNode {
  readonly stubs: RankedStub[];
  readonly next: Map<string, PrefixNode>;
  /** The edge for a template's variable, which takes the rest of the segment. */
  variable?: PrefixNode;
}

type Candidates = readonly RankedStub[];

const NONE: Candidates = [];

function newNode(): PrefixNode {
  return { stubs: [], next: new Map() };
}

function merge(one: Candidates, other: Candidates = NONE): Candidates {
  if (other.length === 0) return one;
  return one.length === 0 ? other : [...one, ...other].sort(byRank);
}

function collect(start: PrefixNode, path: string, from: number): Candidates {
  let found = NONE;
  let node: PrefixNode | undefined = start;
  for (let at = from; node; node = node.next.get(path.charAt(at++))) {
    found = merge(found, node.stubs);
    if (!node.variable) continue;
    const slash = path.indexOf('/', at);
    found = merge(found, collect(node.variable, path, slash < 0 ? path.length : slash));
  }
  return found;
}

/** Finds the few stubs whose URL could match, at a cost that does not depend on the others. */
export class StubIndex {
  private readonly fixed = { url: new Map<string, RankedStub[]>(), path: new Map<string, RankedStub[]>() };
  private readonly prefixes = newNode();

  add(ranked: RankedStub): void {
    const bucket = this.bucket(ranked.stub.pattern.url.key);
    const after = bucket.findIndex((other) => byRank(ranked, other) < 0);
    bucket.splice(after < 0 ? bucket.length : after, 0, ranked);
  }

  remove(ranked: RankedStub): void {
    const bucket = this.bucket(ranked.stub.pattern.url.key);
    bucket.splice(bucket.indexOf(ranked), 1);
  }

  /** Best first. The list is the index's own, and changes with it. */
  candidates(url: string, path: string): Candidates {
    const fixed = merge(this.fixed.path.get(path) ?? NONE, this.fixed.url.size > 0 ? this.fixed.url.get(url) : NONE);
    return merge(fixed, collect(this.prefixes, path, 0));
  }

  private bucket(key: UrlKey): RankedStub[] {
    if (key.kind !== 'prefix') {
      const bucket = this.fixed[key.kind].get(key.text) ?? [];
      this.fixed[key.kind].set(key.text, bucket);
      return bucket;
    }
    let node = this.prefixes;
    for (const [position, literal] of key.literals.entries()) {
      if (position > 0) {
        node.variable ??= newNode();
        node = node.variable;
      }
      for (const char of literal.split('')) {
        const next = node.next.get(char) ?? newNode();
        node.next.set(char, next);
        node = next;
      }
    }
    return node.stubs;
  }
}

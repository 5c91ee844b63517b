import { hasTimeLimit, withTimeLimit } from '../../errors/time-limit.js';
import { canPostpone, postpone, Reputation, recall, remember } from '../../workers/offload.js';
import { safeLength } from './regex-risk.js';
import { findMatches, findWithinLimit, type Search } from './search.js';

interface Traits {
  readonly pattern: string;
  /** Groups that a translation added. They are left out of each match, so the author's keep their numbers. */
  readonly hidden: readonly number[];
  /** On longer text the expression runs under a time limit. */
  readonly safeLength: number;
  readonly reputation: Reputation;
}

const TOO_SLOW = new Error('too slow for the serving thread');
/** Below this, the time is mostly that of setting the limit. */
const NOTABLE_MS = 0.5;

/** Tries for a moment on the serving thread, and then for the whole second on another. */
function findOrOffload(search: Search, reputation: Reputation): RegExpExecArray[] {
  if (hasTimeLimit()) return findMatches(search);
  const worker = `/${search.source}/${search.flags} ${search.from} ${search.all}`;
  const known = recall<RegExpExecArray[]>(worker, search.text);
  if (known) return known;
  if (!canPostpone()) return findWithinLimit(search);
  let tookMs = 0;
  const timed = (): RegExpExecArray[] => {
    const started = performance.now();
    const found = findMatches(search);
    tookMs = performance.now() - started;
    return found;
  };
  try {
    const found = withTimeLimit(reputation.allowedMs, timed, () => TOO_SLOW);
    if (tookMs > NOTABLE_MS) remember(worker, search.text, found, tookMs);
    return found;
  } catch (error) {
    if (error !== TOO_SLOW) throw error;
    reputation.wasSlow();
    return postpone(worker, search.text, {
      module: 'base/formats/regex/search.js',
      name: 'findOnThread',
      input: search,
    });
  }
}

class WatchedRegExp extends RegExp {
  private readonly traits: Traits;

  /** `split` and `matchAll` copy an expression by passing it as `source`. */
  constructor(source: string | WatchedRegExp, flags?: string, traits?: Traits) {
    super(source, flags);
    this.traits = traits ?? (source as WatchedRegExp).traits;
  }

  override exec(text: string): RegExpExecArray | null {
    if (this.isSafe(text)) {
      const match = super.exec(text);
      return match && this.traits.hidden.length > 0 ? this.shown(match, text) : match;
    }
    const keepsPlace = this.global || this.sticky;
    const [match = null] = this.find(text, keepsPlace ? this.lastIndex : 0, false);
    if (keepsPlace) this.lastIndex = match ? match.index + match[0].length : 0;
    return match;
  }

  // One limit for all the matches in a text, instead of one for each.
  override [Symbol.matchAll](text: string): RegExpStringIterator<RegExpExecArray> {
    return this.isSafe(text) ? super[Symbol.matchAll](text) : this.find(text, this.lastIndex, this.global).values();
  }

  override [Symbol.replace](text: string, replacement: string | ((match: string) => string)): string {
    if (this.isSafe(text) || !this.global) return super[Symbol.replace](text, replacement as string);
    const matches = this.find(text, 0, true).values();
    const replay = { flags: 'g', global: true, exec: (): RegExpExecArray | null => matches.next().value ?? null };
    return Reflect.apply(RegExp.prototype[Symbol.replace], replay, [text, replacement]);
  }

  override [Symbol.split](text: string, limit?: number): string[] {
    if (this.isSafe(text) || text === '') return super[Symbol.split](text, limit);
    const pieces: string[] = [];
    let from = 0;
    for (const match of this.find(text, 0, true)) {
      const end = match.index + match[0].length;
      if (end === from || match.index === text.length) continue;
      pieces.push(text.slice(from, match.index), ...match.slice(1));
      from = end;
    }
    return [...pieces, text.slice(from)].slice(0, limit === undefined ? undefined : limit >>> 0);
  }

  private isSafe(text: string): boolean {
    return text.length <= this.traits.safeLength;
  }

  private find(text: string, from: number, all: boolean): RegExpExecArray[] {
    const { source, flags, traits } = this;
    const found = findOrOffload({ pattern: traits.pattern, source, flags, text, from, all }, traits.reputation);
    return found.map((match) => this.shown(match, text));
  }

  /** A copy, since the match may be kept for another run. */
  private shown(match: RegExpExecArray, input: string): RegExpExecArray {
    const { index, groups, indices } = match;
    const isShown = (_: unknown, number: number): boolean => !this.traits.hidden.includes(number);
    const places = indices && { indices: Object.assign(indices.filter(isShown), { groups: indices.groups }) };
    return Object.assign(match.filter(isShown), { index, input, groups }, places) as RegExpExecArray;
  }
}

/**
 * A JavaScript expression that gets one second for a text. Inside `withOffload` it spends nearly all of that on another
 * thread. `pattern` is what an error calls it.
 */
export function watchedRegExp(source: string, flags: string, pattern = source, hidden: readonly number[] = []): RegExp {
  const traits = { pattern, hidden, safeLength: safeLength(source, flags), reputation: new Reputation() };
  return new WatchedRegExp(source, flags, traits);
}

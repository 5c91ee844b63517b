import { MockError } from '../base/errors/mock-error.js';
import { DEFAULTS, type Settings } from '../base/settings/options.js';
import type { History } from './backend.js';

export const MOST_RECORDED = 100_000;

export function journalEntries({ requestJournal, maxRequestJournalEntries }: Settings): number {
  return requestJournal === false ? 0 : maxRequestJournalEntries;
}

/** A test that asserts there are no violations must not pass because the journal is off. */
export function noteEntries({ maxRequestJournalEntries }: Settings): number {
  return maxRequestJournalEntries || DEFAULTS.maxRequestJournalEntries;
}

export function tooManySandboxes(name: string, { maxSandboxes }: Settings): MockError {
  const fix = 'Delete those that are finished with, or raise --max-sandboxes.';
  return new MockError(`The sandbox "${name}" cannot begin: there are ${maxSandboxes} already. ${fix}`, 503);
}

/** Keys to add to an answer that was worked out from the journal, when entries are missing from it. */
export function shortfallOf({ dropped }: History<unknown>): { requestsDropped?: number; warning?: string } {
  if (dropped === 0) return {};
  const flags = '--max-request-journal-entries or --max-request-journal-bytes';
  const warning = `The journal has dropped its oldest requests (${dropped}), so this answer may be incomplete. Raise ${flags} to keep more.`;
  return { requestsDropped: dropped, warning };
}

export function endedUnderWay(name: string): MockError {
  return new MockError(`The sandbox "${name}" ended while this request was under way.`, 409);
}

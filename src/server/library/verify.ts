import { AssertionError } from 'node:assert';
import { counted } from '../../base/errors/counts.js';
import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { type AdminClient, jsonText } from './admin-client.js';
import type { LoggedRequest, RequestPattern, VerifyOptions } from './types.js';

interface Found {
  readonly requests: LoggedRequest[];
  readonly requestJournalDisabled: boolean;
  /** When the journal has dropped requests. */
  readonly warning?: string;
}

interface NearMiss {
  readonly request: LoggedRequest;
  readonly matchResult: {
    readonly subEvents: { readonly data: { errorMessage: string; expected: string; actual: string | null } }[];
  };
}

const COUNTS = ['times', 'atLeast', 'atMost'];
const MOST_LISTED = 10;

export async function findRequests(admin: AdminClient, pattern: RequestPattern): Promise<Found> {
  const found = await admin<Found>('POST', '/requests/find', pattern);
  if (found.requestJournalDisabled)
    throw new MockError('The request journal is off, so there is no telling which requests came.');
  return found;
}

function rangeOf(options: VerifyOptions): { readonly least: number; readonly most: number; readonly words: string } {
  if (typeof options !== 'object') throw new MockError('verify takes its count as an object, such as { times: 1 }.');
  for (const [key, count] of Object.entries(options)) {
    if (!COUNTS.includes(key)) throw new MockError(`verify: unknown key "${key}".${suggestion(key, COUNTS)}`);
    if (count !== undefined && !(Number.isInteger(count) && count >= 0))
      throw new MockError(`verify: ${key} must be a whole number, but is ${count}.`);
  }
  const { times, atLeast, atMost } = options;
  if (times !== undefined && (atLeast ?? atMost) !== undefined)
    throw new MockError('verify: times does not go with atLeast or atMost.');
  if (times !== undefined) return { least: times, most: times, words: counted(times, 'request') };
  if (atMost === undefined)
    return { least: atLeast ?? 1, most: Infinity, words: `at least ${counted(atLeast ?? 1, 'request')}` };
  return { least: atLeast ?? 0, most: atMost, words: `${atLeast ?? 0} to ${counted(atMost, 'request')}` };
}

const titleOf = ({ method, url }: LoggedRequest): string => `  ${method} ${url}`;

async function nearestLines(admin: AdminClient, pattern: RequestPattern): Promise<string[]> {
  const { nearMisses } = await admin<{ nearMisses: NearMiss[] }>('POST', '/near-misses/request-pattern', pattern);
  if (nearMisses.length === 0) return ['No request has come to this sandbox.'];
  const lines = nearMisses
    .filter(({ matchResult }) => matchResult.subEvents.length > 0)
    .flatMap(({ request, matchResult }) => [
      titleOf(request),
      ...matchResult.subEvents.flatMap(({ data }) => [
        `    ${data.errorMessage}`,
        `      expected: ${data.expected}`,
        `      actual:   ${data.actual ?? '(absent)'}`,
      ]),
    ]);
  return lines.length === 0 ? [] : ['The nearest that do not match:', ...lines];
}

export async function verify(admin: AdminClient, pattern: RequestPattern, options: VerifyOptions = {}): Promise<void> {
  const { least, most, words } = rangeOf(options);
  const { requests, warning } = await findRequests(admin, pattern);
  const count = requests.length;
  // Requests that the journal has dropped may have matched too.
  if (count >= least && count <= most && (warning === undefined || most === Infinity)) return;
  const lines = [
    `Expected ${words} like ${jsonText(pattern)}, and found ${count}.`,
    ...requests.slice(0, MOST_LISTED).map(titleOf),
    ...(count < least ? await nearestLines(admin, pattern) : []),
    ...(warning === undefined ? [] : [warning]),
  ];
  // The runner then shows the test's line, not this one.
  throw new AssertionError({ message: lines.join('\n'), stackStartFn: verify });
}

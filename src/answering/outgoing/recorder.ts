import { createHash } from 'node:crypto';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { byteCount } from '../../base/formats/text/byte-count.js';
import type { Settings } from '../../base/settings/options.js';
import { withOffload } from '../../base/workers/offload.js';
import type { History } from '../../sandbox/backend.js';
import { putStubs } from '../../sandbox/edit-stubs.js';
import { MOST_RECORDED, shortfallOf } from '../../sandbox/limits.js';
import type { Records } from '../../sandbox/records.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import type { Folder } from '../../stubs/files/folder.js';
import { searchPattern } from '../../stubs/matching/search-pattern.js';
import { compileValueMatcher, type ValueMatcher } from '../../stubs/matching/value-matchers/value-matcher.js';
import { MockRequest, requestId } from '../../stubs/mock-request.js';
import { PARTIAL_REQUEST_HEADERS, recordingProxy } from '../../stubs/recording-proxy.js';
import type { ServeEvent } from '../../stubs/serve-event.js';
import { captures, isReplayable, type RecordedStub, type RecordSpec, stubsFor } from '../../stubs/snapshot.js';
import type { Stub } from '../../stubs/stub.js';

type Recording =
  | { readonly status: 'Recording'; readonly spec: RecordSpec; readonly proxyId: string | undefined }
  | { readonly status: 'NeverStarted' | 'Stopped'; readonly proxyId?: undefined };

const NOT_WHOLE = 'its answer broke off, is a WebSocket, or is larger than --max-body-size.';

const recordingIn = (sandbox: Sandbox): Records<Recording> => sandbox.records('recording', 1);

export function recordingOf(sandbox: Sandbox): Recording {
  return recordingIn(sandbox).get('') ?? { status: 'NeverStarted' };
}

/** Names the URLs whose only answers were of use to no other client. */
function unreplayedWarning(events: readonly ServeEvent[], spec: RecordSpec): { warning?: string } {
  const urls = new Set(events.map(({ request }) => request.url));
  for (const event of events) if (isReplayable(event, spec)) urls.delete(event.request.url);
  if (urls.size === 0) return {};
  const named = `${[...urls].slice(0, 3).join(', ')}${urls.size > 3 ? ` and ${urls.size - 3} more` : ''}`;
  return {
    warning: `No stub was made for ${named}: the only answers were 304 or 206. Empty the client's cache and ask again.`,
  };
}

/** Turns proxied requests into stubs. Each sandbox has a recording of its own. */
export class Recorder {
  /** What `--record-mappings` has written. */
  private readonly written = new Set<string>();

  constructor(
    private readonly settings: Settings,
    private readonly folder: Folder,
  ) {}

  noteProxied(sandbox: Sandbox, event: ServeEvent): void {
    const warn = (error: unknown): void =>
      this.settings.log.problem({
        severity: 'error',
        message: `${event.request.url} was not recorded: ${messageOf(error)}`,
      });
    const isRecording = recordingOf(sandbox).status === 'Recording';
    if (event.reply.isPartial) {
      if (isRecording || this.settings.recordMappings) warn(NOT_WHOLE);
      return;
    }
    if (isRecording) Promise.resolve(sandbox.recorded.add(event, true)).catch(warn);
    if (this.settings.recordMappings) this.write(sandbox, event).catch(warn);
  }

  async start(sandbox: Sandbox, spec: RecordSpec): Promise<void> {
    if (recordingOf(sandbox).status === 'Recording') return;
    // A fault of the spec must show now, not when the traffic is over.
    this.select([], spec);
    for (const size of Object.values(spec.extractBodyCriteria ?? {})) byteCount(size);
    const proxyBaseUrl = spec.targetBaseUrl || this.settings.recordingTarget;
    const withheld = PARTIAL_REQUEST_HEADERS.filter((name) => !captures(spec, name));
    const proxy = proxyBaseUrl
      ? this.folder.compile(recordingProxy(proxyBaseUrl, withheld), 'the recording')
      : undefined;
    await sandbox.recorded.clear();
    await sandbox.atomically(() => {
      if (recordingOf(sandbox).status === 'Recording') return;
      recordingIn(sandbox).set('', { status: 'Recording', spec, proxyId: proxy?.id });
      if (proxy) sandbox.stubs.put([proxy]);
    });
  }

  /** `changes` overrule what the recording was started with. */
  async stop(sandbox: Sandbox, changes: RecordSpec): Promise<object> {
    const recording = recordingOf(sandbox);
    if (recording.status !== 'Recording') throw new MockError('Not currently recording.', 400);
    const result = await this.snapshot(sandbox, await sandbox.recorded.read(), { ...recording.spec, ...changes });
    await sandbox.atomically(() => {
      recordingIn(sandbox).set('', { status: 'Stopped' });
      if (recording.proxyId !== undefined) sandbox.stubs.remove([recording.proxyId]);
    });
    await sandbox.recorded.clear();
    return result;
  }

  /** Puts the stubs in service and returns them, newest first. */
  async snapshot(sandbox: Sandbox, history: History<ServeEvent>, spec: RecordSpec): Promise<object> {
    for (const name of spec.transformers ?? []) {
      const message = `the recording's transformer "${name}" is a Java extension, so it is skipped.`;
      this.settings.log.problem({ severity: 'warning', message });
    }
    const events = await withOffload(() => this.select(history.entries, spec));
    const stubs = await this.compile(this.stubsFor(sandbox, events, spec));
    await putStubs(this.folder, sandbox, stubs);
    stubs.reverse();
    const result =
      spec.outputFormat?.toUpperCase() === 'IDS'
        ? { ids: stubs.map(({ id }) => id) }
        : { mappings: stubs.map(({ mapping }) => mapping) };
    return { ...result, ...unreplayedWarning(events, spec), ...shortfallOf(history) };
  }

  private select(events: readonly ServeEvent[], { filters = {} }: RecordSpec): ServeEvent[] {
    const { ids, allowNonProxied, ...definition } = filters;
    const pattern = searchPattern(definition, this.settings.limits);
    const wanted = ({ request, reply, proxied }: ServeEvent): boolean =>
      !reply.isPartial &&
      (proxied || allowNonProxied === true) &&
      (ids?.includes(requestId(request)) ?? true) &&
      pattern.matches(new MockRequest(request));
    return events.filter(wanted);
  }

  private stubsFor({ scenarios }: Sandbox, events: readonly ServeEvent[], spec: RecordSpec): RecordedStub[] {
    const { limits, maxBodySize } = this.settings;
    const matcherOf = (pattern: JsonObject): ValueMatcher | undefined => {
      try {
        return compileValueMatcher(pattern, limits);
      } catch {
        return undefined;
      }
    };
    const isScenario = (name: string): boolean => scenarios.stateOf(name) !== undefined;
    return stubsFor(events, spec, { maxBytes: maxBodySize, matcherOf, isScenario });
  }

  private async compile(recorded: readonly RecordedStub[]): Promise<Stub[]> {
    const stubs = recorded.map(({ mapping }) => this.folder.compile(mapping));
    for (const { bodyFile } of recorded) if (bodyFile) await this.folder.files.write(bodyFile.name, bodyFile.content);
    return stubs;
  }

  private async write(sandbox: Sandbox, event: ServeEvent): Promise<void> {
    const captureHeaders = Object.fromEntries((this.settings.matchHeaders ?? []).map((name) => [name, {}]));
    const extractBodyCriteria = { textSizeThreshold: 0, binarySizeThreshold: 0 };
    const recorded = this.stubsFor(sandbox, [event], { captureHeaders, extractBodyCriteria, persist: false });
    if (!recorded[0]) return;
    const key = createHash('sha256').update(JSON.stringify(recorded[0].mapping.request)).digest('base64');
    if (this.written.has(key)) return;
    if (this.written.size >= MOST_RECORDED) this.written.clear();
    this.written.add(key);
    for (const stub of await this.compile(recorded)) await this.folder.mappings.saveDormant(stub);
  }
}

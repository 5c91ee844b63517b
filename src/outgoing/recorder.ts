import { createHash } from 'node:crypto';
import { patternOf } from '../admin/request-json.js';
import type { JsonObject } from '../formats/json/json.js';
import { byteCount } from '../formats/text/byte-count.js';
import { MockError, messageOf } from '../problems/mock-error.js';
import { Journal, type ServeEvent } from '../sandbox/journal.js';
import type { Mock } from '../server/mock.js';
import { MockRequest, requestId } from '../stubs/mock-request.js';
import { type RecordedStub, type RecordSpec, stubsFor } from '../stubs/snapshot.js';
import type { Stub } from '../stubs/stub.js';
import { compileValueMatcher } from '../stubs/value-matchers/value-matcher.js';

interface Recording {
  readonly spec: RecordSpec;
  readonly proxy: Stub | undefined;
  /** Its own, so that other traffic and a cleared journal take nothing from it. */
  readonly events: Journal;
}

const MAX_REMEMBERED_REQUESTS = 100_000;

/** Turns proxied requests into stubs. */
export class Recorder {
  status: 'NeverStarted' | 'Recording' | 'Stopped' = 'NeverStarted';
  private recording: Recording | undefined;
  /** What `--record-mappings` has written. */
  private readonly written = new Set<string>();

  constructor(private readonly mock: Mock) {}

  get proxy(): Stub | undefined {
    return this.recording?.proxy;
  }

  noteProxied(event: ServeEvent): void {
    this.recording?.events.add(event);
    if (!this.mock.settings.recordMappings) return;
    this.write(event).catch((error: unknown) => {
      this.mock.settings.log.problem({
        severity: 'error',
        message: `${event.request.url} was not recorded: ${messageOf(error)}`,
      });
    });
  }

  async start(spec: RecordSpec): Promise<void> {
    if (this.recording) return;
    // A fault of the spec must show now, not when the traffic is over.
    this.select([], spec);
    for (const size of Object.values(spec.extractBodyCriteria ?? {})) byteCount(size);
    const { targetBaseUrl: proxyBaseUrl } = spec;
    const proxy = proxyBaseUrl ? this.mock.compile({ response: { proxyBaseUrl } }, 'the recording') : undefined;
    const events = new Journal({ entries: MAX_REMEMBERED_REQUESTS, bytes: this.mock.settings.maxRequestJournalBytes });
    this.recording = { spec, proxy, events };
    this.status = 'Recording';
    if (proxy) await this.mock.put([proxy]);
  }

  async stop(): Promise<object> {
    if (!this.recording) throw new MockError('Not currently recording.', 400);
    const { spec, proxy, events } = this.recording;
    const result = await this.snapshot(events, spec);
    this.recording = undefined;
    this.status = 'Stopped';
    if (proxy) await this.mock.remove([proxy]);
    return result;
  }

  /** Puts the stubs in service and returns them, newest first. */
  async snapshot(journal: Journal, spec: RecordSpec): Promise<object> {
    for (const name of spec.transformers ?? []) {
      const message = `the recording's transformer "${name}" is a Java extension, so it is skipped.`;
      this.mock.settings.log.problem({ severity: 'warning', message });
    }
    const recorded = this.stubsFor(this.select(journal.events(), spec), spec);
    const stubs = await this.compile(recorded);
    await this.mock.put(stubs);
    stubs.reverse();
    const result =
      spec.outputFormat?.toUpperCase() === 'IDS'
        ? { ids: stubs.map(({ id }) => id) }
        : { mappings: stubs.map(({ mapping }) => mapping) };
    return { ...result, ...journal.shortfall() };
  }

  private select(events: readonly ServeEvent[], { filters = {} }: RecordSpec): ServeEvent[] {
    const { ids, allowNonProxied, ...definition } = filters;
    const pattern = patternOf(definition, this.mock.settings.limits);
    const wanted = ({ request, proxied }: ServeEvent): boolean =>
      (proxied || allowNonProxied === true) &&
      (ids?.includes(requestId(request)) ?? true) &&
      pattern.matches(new MockRequest(request));
    return events.filter(wanted);
  }

  private stubsFor(events: readonly ServeEvent[], spec: RecordSpec): RecordedStub[] {
    const { settings, stubs } = this.mock;
    const compiles = (pattern: JsonObject): boolean => {
      try {
        return Boolean(compileValueMatcher(pattern, settings.limits));
      } catch {
        return false;
      }
    };
    const isScenario = (name: string): boolean => stubs.scenarios.stateOf(name) !== undefined;
    return stubsFor(events, spec, { maxBytes: settings.maxBodySize, compiles, isScenario });
  }

  private async compile(recorded: readonly RecordedStub[]): Promise<Stub[]> {
    const stubs = recorded.map(({ mapping }) => this.mock.compile(mapping));
    for (const { bodyFile } of recorded) if (bodyFile) await this.mock.files.write(bodyFile.name, bodyFile.content);
    return stubs;
  }

  private async write(event: ServeEvent): Promise<void> {
    const captureHeaders = Object.fromEntries((this.mock.settings.matchHeaders ?? []).map((name) => [name, {}]));
    const extractBodyCriteria = { textSizeThreshold: 0, binarySizeThreshold: 0 };
    const recorded = this.stubsFor([event], { captureHeaders, extractBodyCriteria, persist: false });
    const key = createHash('sha256').update(JSON.stringify(recorded[0]?.mapping.request)).digest('base64');
    if (this.written.has(key)) return;
    if (this.written.size >= MAX_REMEMBERED_REQUESTS) this.written.clear();
    this.written.add(key);
    for (const stub of await this.compile(recorded)) await this.mock.folder.saveDormant(stub);
  }
}

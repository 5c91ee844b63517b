import { MockError } from '../../../base/errors/mock-error.js';
import { headerValue, headerValues, MAX_HEADER_BYTES } from '../../../base/http/header-list.js';
import { type Answer, answerOfError, errorAnswer } from '../answer.js';
import { dispatch } from '../dispatch.js';
import { type Context, type ODataRequest, preference } from '../request.js';
import type { BatchRequest, Group, GroupResult } from './batch.js';
import { JSON_BATCH } from './json.js';
import { MULTIPART_BATCH } from './multipart.js';

export function runBatch(request: ODataRequest, context: Context): Answer {
  const type = request.header('content-type')?.[0] ?? '';
  const format = /^multipart\/mixed/i.test(type) ? MULTIPART_BATCH : /json/i.test(type) ? JSON_BATCH : undefined;
  if (!format) throw new MockError('the Content-Type of a batch is multipart/mixed or application/json.', 415);
  const groups = format.read(type, request.body(), context.limits.maxDepth);
  if (format === JSON_BATCH) checkNames(groups);
  const wish = preference(request, 'continue-on-error');
  const continues = wish === undefined ? format.continuesOnError : wish !== 'false';
  const batch = new Batch(context);
  const results: GroupResult[] = [];
  for (const group of groups) {
    const result = batch.run(group);
    results.push(result);
    if (result.failed !== undefined && !continues) break;
  }
  const answer = format.write(results);
  if (wish === undefined || !continues) return answer;
  return { ...answer, headers: [...answer.headers, 'Preference-Applied', 'odata.continue-on-error'] };
}

function checkNames(groups: readonly Group[]): void {
  const known = new Set<string>();
  const add = (name: string | undefined): void => {
    if (name === undefined) return;
    if (known.has(name)) throw new MockError(`"${name}" names two requests or groups of the batch.`, 400);
    known.add(name);
  };
  for (const { name, requests } of groups) {
    for (const { id, dependsOn } of requests) {
      const unknown = dependsOn.find((other) => !known.has(other));
      if (unknown !== undefined) throw new MockError(`"${id}" depends on "${unknown}", which is not before it.`, 400);
      add(id);
    }
    add(name);
  }
}

class Batch {
  /** By id, the URL of the entity that a request made or addressed. A later one writes `$id` for it. */
  private readonly urls = new Map<string, string>();
  private readonly failures = new Set<string | undefined>();
  private readonly context: Context;

  constructor(outer: Context) {
    const relative = (url: string): string =>
      outer.relative(url).replace(/^\$([^/?]+)/, (whole, id: string) => {
        if (this.failures.has(id)) throw failedDependency(id);
        return this.urls.get(id) ?? whole;
      });
    this.context = { ...outer, relative };
  }

  run(group: Group): GroupResult {
    const { name, requests } = group;
    const answers: Answer[] = [];
    let refused: Answer | undefined;
    try {
      this.context.rows.transaction(() => {
        for (const request of requests) {
          const answer = this.answer(request);
          refused = answer.failure === undefined ? undefined : answer;
          if (refused) throw new MockError(String(answer.failure), answer.status);
          answers.push(answer);
        }
      });
      return { group, answers, failed: undefined };
    } catch (error) {
      const answer = refused ?? answerOfError(error);
      // The limits on time and rows are the whole batch's.
      if (answer.status >= 500 && answer.status !== 501) throw error;
      for (const id of [name, ...requests.map((request) => request.id)]) this.failures.add(id);
      const failed = answers.length;
      const other = errorAnswer(424, `request "${requests[failed]?.id}" of its group failed.`);
      return { group, answers: requests.map((_, at) => (at === failed ? answer : other)), failed };
    }
  }

  private answer({ id, dependsOn, method, url: written, headers, body }: BatchRequest): Answer {
    const { context } = this;
    const failed = dependsOn.find((other) => this.failures.has(other));
    if (failed !== undefined) throw failedDependency(failed);
    if (written.length > MAX_HEADER_BYTES)
      throw new MockError(`a URL has ${MAX_HEADER_BYTES} characters at most.`, 414);
    // Some clients use the same id again in each change set.
    this.failures.delete(id);
    const url = context.relative(written);
    const answer = dispatch({ method, url, header: (name) => headerValues(headers, name), body: () => body }, context);
    const location = headerValue(answer.headers, 'location');
    if (id !== undefined) this.urls.set(id, location?.slice(context.root.length) ?? url.replace(/\?.*/s, ''));
    return method === 'HEAD' ? { ...answer, body: '' } : answer;
  }
}

const failedDependency = (id: string): MockError => new MockError(`it depends on "${id}", which failed.`, 424);

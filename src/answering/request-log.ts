import type { Log } from '../base/errors/problem.js';
import type { ServeEvent } from '../stubs/serve-event.js';

/** What `--verbose` prints for one request. `origin` is that of the stub that answered. */
export function logRequest(
  log: Log,
  { request, reply, trace, processMs }: ServeEvent,
  origin: string | undefined,
): void {
  log.info(`${request.method} ${request.url} -> ${reply.status} in ${processMs} ms (${origin ?? 'no stub'})`);
  if (origin === undefined && reply.status === 404) {
    for (const line of String(reply.body).split('\n').slice(1)) if (line !== '') log.info(`  ${line}`);
  }
  const { queries = [], omitted = 0 } = trace?.report() ?? {};
  for (const { place, depth, sql, values, rows, ms } of queries) {
    const bound = values.length > 0 ? ` with ${values.join(', ')}` : '';
    const found = `${rows} ${rows === 1 ? 'row' : 'rows'} in ${ms.toFixed(2)} ms`;
    log.info(`${'  '.repeat(depth + 1)}${place}: ${sql.replace(/\s*\n\s*/g, ' ')}${bound} -> ${found}`);
  }
  if (omitted > 0) log.info(`  and ${omitted} more ${omitted === 1 ? 'query' : 'queries'}`);
}

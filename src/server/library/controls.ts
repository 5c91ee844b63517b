import { MockError } from '../../base/errors/mock-error.js';
import type { AdminClient } from './admin-client.js';
import type { ContractViolation, MockClock, MockControls, Row, Send } from './types.js';
import { findRequests, verify } from './verify.js';

function clockOf(admin: AdminClient): MockClock {
  // JSON would make an invalid Date null.
  const instant = (at: string | Date | undefined): string | undefined =>
    at instanceof Date ? (at.toJSON() ?? String(at)) : at;
  const set: MockClock['set'] = (to) => {
    const wish = typeof to === 'object' && !(to instanceof Date) ? to : { now: to };
    return admin('PUT', '/csv/clock', { ...wish, now: instant(wish.now) });
  };
  return {
    get: () => admin('GET', '/csv/clock'),
    set,
    freeze: (now) => set({ now, frozen: true }),
    advance: (by) => admin('POST', '/csv/clock/advance', { by }),
  };
}

function messageBody(message: unknown): object {
  if (typeof message === 'string') return { data: message };
  if (message instanceof ArrayBuffer) return messageBody(new Uint8Array(message));
  if (ArrayBuffer.isView(message)) {
    const bytes = Buffer.from(message.buffer, message.byteOffset, message.byteLength);
    return { encoding: 'binary', data: bytes.toString('base64') };
  }
  const json: string | undefined = JSON.stringify(message);
  if (json === undefined)
    throw new MockError('send needs the channels and then the message: send("/chat", "hello").', 422);
  return { data: json };
}

function sender(admin: AdminClient): Send {
  return async (channels, message, fields = {}) => {
    const initiatingRequest =
      typeof channels === 'string' ? { [channels.includes('?') ? 'url' : 'urlPath']: channels } : channels;
    const body = { initiatingRequest, message: { body: messageBody(message), headers: fields } };
    return (await admin<{ sentCount: number }>('POST', '/channels/send', body)).sentCount;
  };
}

async function query<Result>(admin: AdminClient, sql: string): Promise<Result[]> {
  const { columns, rows } = await admin<{ columns: string[]; rows: unknown[][] }>('POST', '/csv/query', { sql });
  const repeated = columns.find((label, at) => columns.indexOf(label) !== at);
  if (repeated !== undefined)
    throw new MockError(`The query has two columns called "${repeated}". Rename one with AS.`, 400);
  return rows.map((row) => Object.fromEntries(columns.map((label, at) => [label, row[at]])) as Result);
}

/** Each is a call or two of the admin API, so it acts alike in this process and from another. */
export function controlsOf(admin: AdminClient): MockControls {
  return {
    stub: (mapping) => admin('POST', '/mappings', mapping),
    requests: async (pattern = {}) => (await findRequests(admin, pattern)).requests,
    verify: (pattern, options) => verify(admin, pattern, options),
    sql: (sql) => query(admin, sql),
    async addRows(table, rows): Promise<Row[]> {
      const isRow = (row: unknown): boolean => typeof row === 'object' && row !== null && !Array.isArray(row);
      if (typeof rows !== 'string' && !(Array.isArray(rows) && rows.every(isRow)))
        throw new MockError('The rows must be an array of objects, or CSV text.', 400);
      return (await admin<{ rows: Row[] }>('POST', `/csv/tables/${encodeURIComponent(table)}/rows`, rows)).rows;
    },
    changes: () => admin('GET', '/csv/changes'),
    violations: async () => (await admin<{ violations: ContractViolation[] }>('GET', '/csv/violations')).violations,
    clock: clockOf(admin),
    token: async (user, options) =>
      (await admin<{ access_token: string }>('POST', '/csv/tokens', { ...options, user })).access_token,
    send: sender(admin),
    reset: async () => void (await admin('POST', '/reset')),
  };
}

import { findResources } from '../../../../src/scaffold/init/contract/find-resources.js';
import { callOf, readContract } from '../../../protocols/openapi/calls.js';
import { send } from '../../../support/server.js';

const ORDER = ['list', 'get', 'create', 'replace', 'patch', 'delete'];

/** Calls each operation that init wrote a mapping for, on a row that exists. Gives what went wrong, and a count. */
export async function exercise(url, file) {
  const contract = await readContract(file);
  const stubbed = (await send(url, '/__admin/csv/operations')).json.operations.filter(({ stubs }) => stubs.length > 0);
  const faults = [];
  let calls = 0;
  for (const { name, endpoints } of findResources(contract)) {
    for (const { kind, operation, scope, key } of endpoints.toSorted(
      (a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind),
    )) {
      if (!stubbed.some(({ method, path }) => method === operation.method && path === operation.path)) continue;
      const { columns, rows } = (
        await send(url, '/__admin/csv/query', { body: { sql: `SELECT * FROM "${name}" LIMIT 1` } })
      ).json;
      const variables = [...scope, ...(key ? [key] : [])];
      const values = Object.fromEntries(variables.map((one) => [one.name, rows[0][columns.indexOf(one.field)]]));
      const call = async (options, wanted) => {
        const [path, init] = callOf(contract, operation, { values, ...options });
        const { status, text } = await send(url, path, init);
        calls++;
        // Not every contract admits a request that is made so plainly.
        const isRefused = text.includes('The request breaks the contract');
        if (!isRefused && !wanted(status)) faults.push(`${init.method} ${path}: ${status} ${text.slice(0, 300)}`);
      };
      const hasKeyInBody = !key && kind !== 'create' && kind !== 'list';
      await call({ variant: 50 }, (status) => status < 300 || (hasKeyInBody && status === 404));
      if (kind === 'list') await call({ isFull: true }, (status) => status < 300 || status === 400);
      else if (kind === 'create')
        for (const one of endpoints.filter((other) => other.kind === 'list' && other.scope.length === 0).slice(0, 1)) {
          const { status, text } = await send(url, ...callOf(contract, one.operation));
          if (status >= 500) faults.push(`after ${operation.path}: ${status} ${text.slice(0, 300)}`);
        }
      if (kind === 'delete') {
        await call({ variant: 50 }, (status) => status === 404);
        await send(url, '/__admin/csv/reset', { method: 'POST' });
      }
    }
  }
  return { faults, calls };
}

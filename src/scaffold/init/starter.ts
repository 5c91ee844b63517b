import { buildModel } from '../../data/model/build-model.js';
import type { NewColumn, NewTable, Row } from '../description.js';
import { sampleRequests, usualRoutes } from '../routes.js';
import type { Plan } from './plan.js';

const COLUMNS: Readonly<Record<string, Readonly<Record<string, NewColumn['type']>>>> = {
  customers: { id: 'integer', name: 'text', email: 'text', city: 'text' },
  orders: { id: 'integer', customerId: 'integer', placed: 'date', total: 'decimal', paid: 'boolean' },
};
const ROWS: Readonly<Record<string, readonly Row[]>> = {
  customers: [
    [1, 'Ada Berg', 'ada@example.com', 'Oslo'],
    [2, 'Sam Costa', 'sam@example.com', 'Lisbon'],
    [3, 'Mei Ito', 'mei@example.com', 'Oslo'],
  ],
  orders: [
    [1, 1, '2024-01-31', 49.9, true],
    [2, 1, '2024-03-05', 12.5, false],
    [3, 2, '2024-03-18', 230, true],
  ],
};

/** Two sample tables, for a folder with nothing else. */
export function describeStarter(isStrict: boolean): Plan {
  const references = { customerId: isStrict ? ({ table: 'customers', onDelete: 'restrict' } as const) : 'customers' };
  const tables = Object.entries(COLUMNS).map(
    ([name, types]): NewTable => ({
      name,
      columns: Object.entries(types).map(([column, type]) => ({ name: column, type })),
      rows: [ROWS[name] ?? []],
      hasEvidentTypes: true,
      settings: { primaryKey: 'id', ...('customerId' in types && { references }) },
    }),
  );
  const schemas = tables.map(({ name, columns }) => ({ name, columns, primaryKey: ['id'] }));
  const model = buildModel(schemas, {});
  return {
    description: { tables, mappings: [...usualRoutes(model).values()] },
    found: ['The folder has no data, so it gets two sample tables.'],
    notes: [],
    requests: sampleRequests(model, new Map(model.tables.map((table) => [table, ROWS[table.name]?.[0]]))),
  };
}

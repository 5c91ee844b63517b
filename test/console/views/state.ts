import { csvStub, stub } from '../../support/server.js';
import { eventually, inspect, MARKUP, openConsole, press, browserTest as test, textOf } from '../browser.js';
import { withStubs } from '../shop.js';

test('scenarios can be moved, and they, the data and the journal reset', async () => {
  const step = stub('/step', '', {
    scenarioName: `a/${MARKUP}`,
    requiredScenarioState: 'Started',
    newScenarioState: 'Paid',
  });
  const { page, mock } = await openConsole('state', withStubs(step, csvStub('/wipe', { query: 'DELETE FROM pets' })));
  const state = () => textOf(page.getByRole('button', { pressed: true }));
  const petRows = () => eventually(async () => (await mock.admin('GET', '/csv/tables')).json.tables[1].rows);
  await mock.request('/step');
  await state().toBe('Paid');
  await inspect(page, 'state');
  await press(page, 'Reset scenarios');
  await state().toBe('Started');
  await press(page, 'Paid');
  await state().toBe('Paid');
  await mock.request('/wipe');
  await petRows().toBe(0);
  await press(page, 'Reset data');
  await petRows().toBe(2);
  await press(page, 'Clear journal');
  await eventually(async () => (await mock.admin('GET', '/requests')).json.meta.total).toBe(0);
});

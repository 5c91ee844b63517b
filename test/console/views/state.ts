import { expect } from 'vitest';
import { csvStub, stub } from '../../support/server.js';
import {
  card,
  choice,
  eventually,
  field,
  inspect,
  MARKUP,
  openConsole,
  press,
  restart,
  browserTest as test,
  textOf,
} from '../browser.js';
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

test('the clock is set and advanced, and the rows that it changed are kept as a profile', async () => {
  const later = [{ after: 'P2D', query: 'UPDATE people SET name = ${name} WHERE id = 1' }];
  const files = withStubs(
    csvStub('/rename', { query: 'SELECT 1', later }),
    csvStub('/name', { query: "SELECT name, datetime('now') AS now FROM people WHERE id = 1", resultType: 'object' }),
  );
  const { page, mock } = await openConsole('state', files);
  await press(page, 'Freeze');
  await card(page, 'Clock').toContain('frozen');
  await field(page, 'New time').fill('31.01.2030');
  await press(page, 'Set clock');
  await textOf(page.getByRole('alert')).toContain('The time must be');
  await field(page, 'New time').fill('2030-01-31 09:00');
  await press(page, 'Set clock');
  await card(page, 'Clock').toContain('2030-01-31 09:00:00');
  await mock.request(`/rename?name=${encodeURIComponent(MARKUP)}`);
  await choice(page, 'Unit').selectOption('days');
  await press(page, 'Advance');
  await card(page, 'Clock').toMatch(/2030-02-01 09:00:00.*1 write is planned.*2030-02-02 09:00:00/s);
  await page.getByText('write is planned').scrollIntoViewIfNeeded();
  await inspect(page, 'clock');
  await press(page, 'Go there: 2030-02-02 09:00:00');
  await eventually(async () => (await mock.request('/name')).json).toEqual({
    name: MARKUP,
    now: '2030-02-02 09:00:00',
  });
  await field(page, 'Name of the profile').fill('renamed');
  await press(page, 'Keep as a profile');
  await card(page, 'Sandbox').toContain('--profile renamed');
  await inspect(page, 'keep-rows');
  expect((await (await restart(mock, { profile: 'renamed' })).request('/name')).json.name).toBe(MARKUP);
});

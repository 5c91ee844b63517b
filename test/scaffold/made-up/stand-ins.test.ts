import { describe, expect, it } from 'vitest';
import { openSource } from '../../../src/scaffold/made-up/source.js';
import { standIns } from '../../../src/scaffold/made-up/stand-ins.js';
import { textMaker } from '../../../src/scaffold/made-up/texts.js';

const source = await openSource();
const column = (name, samples, type = 'text', table = 'customers') => ({ table, name, type, samples });

describe('made-up values', () => {
  it.each([
    ['customers', 'name', 'Ann Berg', 'full names'],
    ['customers', 'name', 'Acme Ltd', 'companies'],
    ['products', 'label', 'Green tea', 'product names'],
    ['staff', 'FIRST_NAME', 'Ann', 'first names'],
    ['orders', 'contact', 'ann@shop.no', 'emails'],
    ['orders', 'ShipAddress', 'Storgata 1', 'street addresses'],
    ['orders', 'address__zipCode', '0150', 'postcodes'],
    ['orders', 'mobile', '+47 912 34 567', 'phone numbers'],
    ['orders', 'why', 'It came two days late', 'text'],
    ['orders', 'status', 'open', undefined],
    ['users', 'email', 'yes', undefined],
  ])('takes %s.%s with "%s" for %s', (table, name, sample, kind) => {
    expect(textMaker(source, column(name, [sample], 'text', table))?.kind).toBe(kind);
  });

  it.each([
    ['email', 'ann@shop.no', 'text', /^[a-z._\d]+@example\.(com|org|net)$/],
    ['phone', '+47 912 34 567', 'text', /^\+47 \d{3} \d\d \d{3}$/],
    ['number', 'INV-00017', 'text', /^INV-\d{5}$/],
    ['born', '1980-02-29', 'date', /^19(79|80|81)-\d\d-\d\d$/],
    ['salary', 1234.5, 'decimal', /^\d{3,4}(\.\d)?$/],
  ])('gives another %s of the same form, the same each time', (name, real, type, form) => {
    const made = standIns(source, column(name, [real], type))(real);
    expect(String(made)).toMatch(form);
    expect(made).not.toBe(real);
    expect(standIns(source, column(name, [real], type))(real)).toBe(made);
  });

  it('gives more unique values than its kind has', () => {
    const standIn = standIns(source, column('firstName', ['Ann']), { uniqueAmong: 6000 });
    expect(new Set(Array.from({ length: 6000 }, (_, at) => standIn(`Ann${at}`))).size).toBe(6000);
  });

  it('speaks the locale, and names the nearest for an unknown one', async () => {
    expect(standIns(await openSource('ru'), column('name', ['Ann Berg']))('Ann Berg')).toMatch(/^[А-яё]+ [А-яё]+$/);
    await expect(openSource('xx')).rejects.toThrow('There is no locale "xx".');
  });
});

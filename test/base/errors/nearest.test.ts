import { expect, it } from 'vitest';
import { suggestion } from '../../../src/base/errors/nearest.js';

it.each([
  ['nmae', ' Did you mean "name"?'],
  ['NAME', ' Did you mean "name"?'],
  ['qty', ' Did you mean "quantity"?'],
  ['customer_id', ' Did you mean "customerId"?'],
  ['colour', ' The choices are name, quantity, customerId.'],
])('suggests for %s:%s', (word, expected) => {
  expect(suggestion(word, ['name', 'quantity', 'customerId'])).toBe(expected);
});

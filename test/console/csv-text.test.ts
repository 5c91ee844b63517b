import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { ExactNumber } from '../../src/base/formats/json/json.js';
import { csvText } from '../../src/console/tables/csv-text.js';

const readBack = (cells) => parse(csvText({ columns: cells.map(() => 'c'), rows: [cells] }), { bom: true })[1];

test('text that a spreadsheet would run gets an apostrophe, in the header too', () => {
  const formulas = ['=1+1', '+47 123', '-x', '@SUM(A1)', ' =1', '\tx', '\r=1', '＝1', '=A("a,b")'];
  expect(readBack(formulas)).toEqual(formulas.map((text) => `'${text}`));
  expect(csvText({ columns: ['=a'], rows: [] })).toBe("\uFEFF'=a\r\n");
});

test('numbers and other text come back as they are', () => {
  const texts = ['a=b', 'say "hi", twice\r\n', 'a;b', 'Zoë '];
  const others = [-5, new ExactNumber('-9007199254740993'), true, { a: [1] }];
  expect(readBack([...texts, ...others])).toEqual([...texts, '-5', '-9007199254740993', 'true', '{"a":[1]}']);
});

test('null is an empty cell, and empty text is in quotes', () => {
  expect(csvText({ columns: ['a', 'b'], rows: [[null, '']] })).toBe('\uFEFFa,b\r\n,""\r\n');
});

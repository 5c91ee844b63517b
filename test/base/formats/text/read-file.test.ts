import fs from 'node:fs/promises';
import path from 'node:path';
import iconv from 'iconv-lite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readJsonFile } from '../../../../src/base/formats/text/read-file.js';
import { makeFolder } from '../../../support/folder.js';

const read = (content) => readJsonFile(path.join(makeFolder({ 'a.json': content }), 'a.json'), 'mappings/a.json');

test.each(['utf8', 'utf16le'])('a byte-order mark, comments and trailing commas are read in %s', async (encoding) => {
  const text = '\uFEFF// it\'s a note\r\n{ "name": "Zoë", /* more */ "list": [1,], }';
  expect(await read(Buffer.from(text, encoding))).toEqual({ name: 'Zoë', list: [1] });
});

test.each([
  ['', 'mappings/a.json: the file is empty'],
  ['{\n  "a": 1\n  "b": 2\n}', 'mappings/a.json line 3 column 3: not valid JSON. Unexpected "b". Is a comma'],
])('%j is an error', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('the encoding is detected, and a stray byte in UTF-8 is refused', async () => {
  expect(await read(iconv.encode('"Größe 5 €"', 'windows-1252'))).toBe('Größe 5 €');
  expect(await read(iconv.encode('[\n"Привет"]', 'windows-1251'))).toEqual(['Привет']);
  const stray = Buffer.concat([Buffer.from('"Zoë, René '), Buffer.from([0xe9, 34])]);
  await expect(read(stray)).rejects.toThrow('Save the file as UTF-8');
});

test('a missing file keeps its code', async () => {
  await expect(read(null)).rejects.toMatchObject({
    code: 'ENOENT',
    message: expect.stringMatching(/^mappings\/a.json/),
  });
});

test('a locked file is tried again', async () => {
  const locked = Object.assign(new Error('busy'), { code: 'EBUSY' });
  const readFile = vi.spyOn(fs, 'readFile').mockRejectedValueOnce(locked).mockRejectedValueOnce(locked);
  onTestFinished(() => readFile.mockRestore());
  expect(await read('[1]')).toEqual([1]);
  expect(readFile).toHaveBeenCalledTimes(3);
});

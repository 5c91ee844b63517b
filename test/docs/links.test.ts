import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';

const DOCS = fs.readdirSync('docs', { recursive: true }).filter((name) => name.endsWith('.md'));
const proseOf = (page) => fs.readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

function anchorsOf(page) {
  const headings = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, text]) => text.replace(/\[(.*?)\]\(.*?\)/g, '$1'));
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

test.each(['README.md', ...DOCS.map((name) => `docs/${name}`)])('every link of %s leads somewhere', (page) => {
  const prose = proseOf(page).replace(/`[^`\n]*`/g, 'code');
  const broken = [...prose.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? path.join(path.dirname(page), file) : page;
    return !fs.existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

// node .ci/mend-suites.mjs FROM TO: copies a folder of conformance suites, with JSON request bodies written as text.
// The runner takes any body with a `lines` array for lines of text, and so would send an order as "[object Object]".
import fs from 'node:fs';
import path from 'node:path';

const [from, to] = process.argv.slice(2);
const hasRows = (body) => Array.isArray(body?.lines) && body.lines.some((line) => typeof line === 'object');

fs.mkdirSync(to, { recursive: true });
for (const name of fs.readdirSync(from)) {
  const suite = JSON.parse(fs.readFileSync(path.join(from, name), 'utf8'), (key, value) =>
    key === 'body' && hasRows(value) ? JSON.stringify(value) : value,
  );
  fs.writeFileSync(path.join(to, name), JSON.stringify(suite));
}

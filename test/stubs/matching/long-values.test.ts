import { expect, test } from 'vitest';
import { serveStubs } from '../../support/server.js';

const pad = 'x'.repeat(2000);
const xml = (total) => `<order><note>${pad}</note><line n="1"/><line><total>${total}</total></line></order>`;

test.each([
  ['$.a', { equalToJson: { pad, a: 1 } }, { pad }, '1', '(absent)'],
  ["$['b c']", { equalToJson: { pad } }, { pad, 'b c': 2 }, 'absent', '2'],
  ['$.l[2]', { equalToJson: { pad, l: [1, 2] } }, { pad, l: [1, 2, 3] }, 'absent', '3'],
  ['$[0].n', { equalToJson: [{ pad }, { id: 2, n: 1 }], ignoreArrayOrder: true }, [{ id: 2, n: 5 }, { pad }], '1', '5'],
  ['/order/line[2]/total', { equalToXml: xml(1) }, xml(2), '<total>1</total>', '<total>2</total>'],
  ['character 2001', { equalTo: `${pad}a` }, `${pad}b`, `${pad.slice(-40)}a`, `${pad.slice(-40)}b`],
])('the 404 for a long body shows %s', async (place, pattern, body, wanted, found) => {
  const mock = await serveStubs([{ request: { bodyPatterns: [pattern] }, response: {} }]);
  expect(await mock.text('/', { body })).toContain(
    `body at ${place} does not match\n    stub:    ${wanted}\n    request: ${found}`,
  );
});

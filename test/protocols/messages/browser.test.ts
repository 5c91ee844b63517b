import fs from 'node:fs';
import { browserTest, openPage, rowsOf, textOf } from '../../console/browser.js';
import { csvStub, serveFolder } from '../../support/server.js';

function exampleFiles() {
  const folders = ['db', 'mappings', 'message-mappings', '__files'];
  const names = folders
    .flatMap((folder) => fs.readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((name) => name.includes('.'));
  return Object.fromEntries([...names, 'WireMockCsv.json.conf'].map((name) => [name, fs.readFileSync(name, 'utf8')]));
}

browserTest("the example's live view shows a saved edit through a WebSocket and an EventSource", async () => {
  const files = exampleFiles();
  const mock = await serveFolder(files, { watch: true });
  const page = await openPage(`${mock.url}/live`);
  const secondRows = () => textOf(page.locator('tbody tr:nth-child(2)'));
  await secondRows().toBe('Highland Mist\t14.25\nHighland Mist\t14.25');
  mock.write({
    'db/products.csv': files['db/products.csv'].replace('Highland Mist', '<b>Mist</b>').replace('14.25', '15.5'),
  });
  await secondRows().toBe('<b>Mist</b>\t15.5\n<b>Mist</b>\t15.5');
});

browserTest('an EventSource reads a stream, and after its end comes back for the rows that are new', async () => {
  const script = `new EventSource('/rows').addEventListener('tick', ({ data, lastEventId }) => {
    const row = document.querySelector('tbody').insertRow();
    for (const text of [lastEventId, data]) row.insertCell().textContent = text;
  });`;
  const html = {
    request: { url: '/' },
    response: { headers: { 'Content-Type': 'text/html' }, body: `<table><tbody></table><script>${script}</script>` },
  };
  const rows = csvStub('/rows', {
    query: "SELECT id, 'tick' AS kind, word FROM words",
    resultType: 'array',
    stream: { id: 'id', event: 'kind' },
  });
  const words = 'id,word\na," one\n\ntwo"\né,three\n';
  const mock = await serveFolder(
    { 'mappings/a.json': { mappings: [html, rows] }, 'db/words.csv': words },
    { watch: true },
  );
  const page = await openPage(mock.url);
  const first = [
    ['a', ' one\n\ntwo'],
    ['é', 'three'],
  ];
  await rowsOf(page).toEqual(first);
  mock.write({ 'db/words.csv': `${words}c,four\n` });
  await rowsOf(page).toEqual([...first, ['c', 'four']]);
});

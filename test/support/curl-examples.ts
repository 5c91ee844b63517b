import { parseArgs } from 'node:util';

/** The `$ curl …` lines of a page's `console` blocks, each with the output printed under it. */
export function curlExamples(markdown) {
  return [...markdown.matchAll(/```console\n(.*?)```/gs)]
    .flatMap(([, block]) => block.split(/^\$ /m).slice(1))
    .map((entry) => ({ command: entry.split('\n')[0], output: entry.slice(entry.indexOf('\n')).trim() }));
}

/** Does what curl would do for the few flags that the docs use, so that the tests need no curl. */
export async function runCurl(command, baseUrl) {
  const args = [...command.matchAll(/'([^']*)'|(\S+)/g)].map(([, quoted, bare]) => quoted ?? bare).slice(1);
  const flag = (short) => ({ type: 'string', short });
  const options = { method: flag('X'), header: flag('H'), data: flag('d'), after: flag('w'), output: flag('o') };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const headers = new Headers(values.data ? { 'Content-Type': 'application/x-www-form-urlencoded' } : {});
  if (values.header) headers.set(...values.header.split(': '));
  const method = values.method ?? (values.data ? 'POST' : 'GET');
  const response = await fetch(positionals[0].replace('localhost:8080', baseUrl), {
    method,
    headers,
    body: values.data,
  });
  const body = await response.text();
  return (values.output ? '' : body) + (values.after ?? '').replace('%{http_code}', response.status);
}

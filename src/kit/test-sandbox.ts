import { randomUUID } from 'node:crypto';
import { messageOf } from '../base/errors/mock-error.js';
import { stringifyJson } from '../base/formats/json/json.js';
import { connect } from '../server/library/connect.js';
import type { MockSandbox } from '../server/library/types.js';
import type { ServerAddress } from './shared-server.js';

/** Puts a part of a failed test's evidence in the runner's report. */
export type Report = (title: string, text: string) => Promise<void> | void;

const TITLE_CHARACTERS = 60;
const BODY_CHARACTERS = 2000;

/** It is named after the test, so that it can be found in the console. */
export function sandboxFor({ url, credentials, sandboxHeader }: ServerAddress, title: string): MockSandbox {
  const words = (title.match(/[A-Za-z0-9]+/g)?.join('-') ?? 'test').slice(0, TITLE_CHARACTERS);
  return connect(url, { credentials, sandboxHeader }).sandbox(`${words}.${randomUUID().slice(-12)}`);
}

async function requestsText(mock: MockSandbox): Promise<string> {
  const lines = (await mock.requests()).map(({ method, url, body }) =>
    `${method} ${url} ${body.slice(0, BODY_CHARACTERS)}`.trimEnd(),
  );
  return lines.join('\n') || 'None.';
}

async function changesText(mock: MockSandbox): Promise<string> {
  const { tables } = await mock.changes();
  return Object.keys(tables).length === 0 ? 'None.' : stringifyJson(tables, '  ');
}

/** Reports on the sandbox of a failed test, and ends it unless there will be a server to look at it on. */
export async function endFailed(mock: MockSandbox, { stays }: ServerAddress, report: Report): Promise<void> {
  // The test's own error must stay the one that is shown.
  await report('csvmock requests', await requestsText(mock).catch(messageOf));
  await report('csvmock changes', await changesText(mock).catch(messageOf));
  if (stays) console.log(`The sandbox of this test is kept: ${mock.url}/__admin/ui`);
  else await mock.close().catch(() => undefined);
}

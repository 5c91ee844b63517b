import type { VNode } from 'preact';
import { consoleAt, DEFAULT_SANDBOX, ROOT_URL, sandboxUrl } from '../address.js';
import { callAt, getting } from '../admin-api.js';
import type { Overview } from '../admin-types.js';
import { Switch } from '../parts/form.js';
import { POLL_MS, useRemote } from '../remote.js';

/** The sandbox is part of the page's address, so every view follows it, and a link leads others to it. */
export async function enterSandbox(name: string): Promise<void> {
  // Without a prefix the sandbox is the default one, unless a cookie says otherwise.
  const isBare =
    name === DEFAULT_SANDBOX &&
    (await callAt(ROOT_URL, 'GET', 'csv/overview').then(
      async (answer) => ((await answer.json()) as Overview).sandbox === name,
      () => false,
    ));
  location.assign(consoleAt(isBare ? ROOT_URL : sandboxUrl(name)) + location.hash);
}

export function SandboxSwitch({ current }: { current: string }): VNode | null {
  const { value } = useRemote(getting<{ sandboxes: { name: string }[] }>('csv/sandboxes'), [], 2 * POLL_MS);
  const names = [...new Set([DEFAULT_SANDBOX, ...(value?.sandboxes ?? []).map(({ name }) => name), current])];
  if (names.length === 1) return null;
  return (
    <Switch
      label="Sandbox"
      value={current}
      choices={names.map((name) => [name, name])}
      isMarked={current !== DEFAULT_SANDBOX}
      onChange={enterSandbox}
    />
  );
}

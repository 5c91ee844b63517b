import type { VNode } from 'preact';
import { download } from '../download.js';
import { useAction } from '../remote.js';

/** `load` asks the server for the file. */
export function CsvButton({ name, load }: { name: string; load(): Promise<Response> }): VNode {
  const { busy, error, start } = useAction(async () => download(`${name}.csv`, await (await load()).blob()));
  return (
    <>
      {error && (
        <span class="error label" role="alert" title={error}>
          {error}
        </span>
      )}
      <button type="button" class="quiet" aria-disabled={busy} onClick={start}>
        Download CSV
      </button>
    </>
  );
}

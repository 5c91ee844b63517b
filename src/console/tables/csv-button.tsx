import type { VNode } from 'preact';
import type { QueryResult } from '../admin-types.js';
import { download } from '../download.js';
import { csvText } from './csv-text.js';

export function downloadCsv(name: string, result: QueryResult): void {
  download(`${name}.csv`, new Blob([csvText(result)], { type: 'text/csv' }));
}

export function CsvButton({ busy = false, onClick }: { busy?: boolean; onClick(): void }): VNode {
  return (
    <button type="button" class="quiet" aria-disabled={busy} onClick={(): void => onClick()}>
      Download CSV
    </button>
  );
}

import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { putOver } from '../admin-api.js';
import type { StubReport } from '../admin-types.js';
import { ErrorNotice } from '../parts/notice.js';
import { useAction } from '../remote.js';

export function LifetimeBadge({ report: { isKept, file } }: { report: StubReport }): VNode | null {
  return isKept ? null : <span class="badge warning">{file === undefined ? 'temporary' : 'edited'}</span>;
}

/** Says whether a stub outlasts a restart, and offers to make it do so. */
export function Lifetime({ report, onKept }: { report: StubReport; onKept(): void }): VNode {
  const { mapping, version, file, isKept } = report;
  const mayEdit = useRole('editor');
  const keep = useAction(() =>
    putOver(`mappings/${mapping.id}`, { ...mapping, persistent: true }, `"${version}"`).finally(onKept),
  );
  const isProxy = mapping.metadata?.recordingProxy !== undefined;
  const fate =
    file === undefined ? 'A reset or a restart removes it.' : `A reset or a restart brings back what ${file} says.`;
  const home = file === undefined ? 'Made by a flag of the server.' : `Kept in ${file}`;
  return (
    <>
      <div class="lifetime">
        <LifetimeBadge report={report} />
        <span class="muted grow">{isProxy ? 'It lasts until the recording stops.' : isKept ? home : fate}</span>
        {!isKept && !isProxy && mayEdit && (
          <button type="button" aria-disabled={keep.busy} onClick={keep.start}>
            Keep
          </button>
        )}
      </div>
      <ErrorNotice error={keep.error} />
    </>
  );
}

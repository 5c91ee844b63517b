import type { VNode } from 'preact';
import { admin, Refusal } from '../admin-api.js';
import { counted } from '../wording.js';
import { ImportCard } from './import-card.js';

interface RecordingImportProps {
  /** Of the recorded stubs to take. */
  readonly ids: readonly string[];
  readonly tableCount: number;
  onChanged(): void;
  onClose(): void;
}

/** The recorded stubs are deleted afterwards, since they would answer in place of the tables. */
export function RecordingImport({ ids, tableCount, onChanged, onClose }: RecordingImportProps): VNode {
  const deleteStubs = async (): Promise<void> => {
    for (const id of ids) {
      await admin('DELETE', `mappings/${id}`).catch((error: unknown) => {
        if (!(error instanceof Refusal && error.status === 404)) throw error;
      });
    }
    onChanged();
  };
  return (
    <ImportCard
      title="Tables from the recording"
      route="csv/import/stubs"
      body={{ ids }}
      tableCount={tableCount}
      remark={`It takes the place of ${counted(ids.length, 'recorded stub')}, for all sandboxes.`}
      onMade={deleteStubs}
      onClose={onClose}
    />
  );
}

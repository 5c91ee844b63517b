import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { useRole } from '../access/session.js';
import type { ViewProps } from '../view.js';
import { addFiles, removeFile, useDroppedFiles } from './dropped-files.js';
import { ImportCard } from './import-card.js';

export function ImportView({ folder, onChanged }: ViewProps): VNode {
  const mayEdit = useRole('editor');
  const files = useDroppedFiles();
  // These are not offered again when the user comes back.
  const imported = useRef<File[]>([]);
  useEffect(() => (): void => imported.current.forEach(removeFile), []);
  return (
    <div class="sheet narrow">
      <h1 class="unseen">Import</h1>
      <div class="drop-zone">
        <h2>{mayEdit ? 'Drop a file anywhere on this page' : 'Importing a file needs the role editor'}</h2>
        <p class="muted">
          A CSV, Excel or JSON file, a browser's recording (.har) or a SQLite file becomes tables and their API.
        </p>
        {mayEdit && (
          <label class="button">
            Choose files
            <input
              class="unseen"
              type="file"
              multiple
              onChange={({ currentTarget }): void => {
                addFiles([...(currentTarget.files ?? [])]);
                currentTarget.value = '';
              }}
            />
          </label>
        )}
      </div>
      {mayEdit &&
        files.map((file) => (
          <ImportCard
            key={file}
            title={file.name}
            route={`csv/import/files/${encodeURIComponent(file.name)}`}
            body={file}
            hasHosts={/\.har$/i.test(file.name)}
            tableCount={folder.tables.length}
            onMade={(): void => {
              imported.current.push(file);
              onChanged();
            }}
            onClose={(): void => removeFile(file)}
          />
        ))}
    </div>
  );
}

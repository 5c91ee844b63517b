import type { VNode } from 'preact';
import type { ProfileReport } from '../admin-types.js';
import { counted } from '../wording.js';

/** The route that writes a new profile. */
export function profileRoute(typed: string, how: 'grow' | 'keep'): string {
  const name = typed.trim();
  // A browser would take dots alone for a step in the path.
  if (/^\.*$/.test(name)) throw new Error('Give the profile a name, such as "sold-out".');
  return `csv/profiles/${encodeURIComponent(name)}/${how}`;
}

/** The rows of a card that tell what a new profile holds, and how to serve it. */
export function ProfileMade({ report: { profile, tables, notes } }: { report: ProfileReport }): VNode {
  return (
    <>
      <p class="row" role="status">
        <span class="badge success">Done</span>
        <span class="grow">
          A server that is started with <code>--profile {/^[\w.-]+$/.test(profile) ? profile : `"${profile}"`}</code>{' '}
          has these rows. This one goes on as it was.
        </span>
      </p>
      {tables.map(({ name, file, rowCount, columns }) => (
        <div key={name} class="row">
          <span class="grow">
            <strong>{name}</strong> <span class="muted mono">{file}</span>
          </span>
          <span>{counted(rowCount, 'row')}</span>
          {columns && (
            <details class="whole">
              <summary class="muted">How its columns were made</summary>
              <dl class="headers">
                {columns.map((column) => (
                  <div key={column.name}>
                    <dt>{column.name}</dt>
                    <dd>{column.made}</dd>
                  </div>
                ))}
              </dl>
            </details>
          )}
        </div>
      ))}
      {notes.map((note) => (
        <p key={note} class="row muted">
          <span class="grow">{note}</span>
        </p>
      ))}
    </>
  );
}

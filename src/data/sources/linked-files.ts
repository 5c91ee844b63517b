import fs from 'node:fs';
import path from 'node:path';

const POLL_MS = 250;

/**
 * Tells of changes to the files that a data folder's links lead to. A watch on the folder hears nothing when such a
 * file goes and comes back somewhere else, so each link is polled.
 */
export class LinkedFiles {
  private links: ReadonlySet<string> = new Set();
  private readonly listener = (): void => this.onChange();

  constructor(private readonly onChange: () => void) {}

  /** Call it again when the folders may have gained or lost a link. With no folders, it stops. */
  follow(folders: readonly string[]): void {
    const links = new Set(folders.flatMap(linksIn));
    for (const link of this.links) if (!links.has(link)) fs.unwatchFile(link, this.listener);
    for (const link of links) {
      if (!this.links.has(link)) fs.watchFile(link, { interval: POLL_MS, persistent: false }, this.listener);
    }
    this.links = links;
  }
}

function linksIn(folder: string): string[] {
  try {
    const entries = fs.readdirSync(folder, { withFileTypes: true });
    return entries.flatMap((entry) => (entry.isSymbolicLink() ? path.join(folder, entry.name) : []));
  } catch {
    return [];
  }
}

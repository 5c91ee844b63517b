import { useEffect, useState } from 'preact/hooks';
import { goTo } from '../route.js';

/** The files that wait in the import view. They outlast a look at another view. */
let files: readonly File[] = [];
const changes = new EventTarget();

function setFiles(next: readonly File[]): void {
  files = next;
  changes.dispatchEvent(new Event('change'));
}

/** A file takes the place of an earlier one of its name. */
export function addFiles(added: readonly File[]): void {
  setFiles([...added, ...files.filter(({ name }) => !added.some((file) => file.name === name))]);
}

export const removeFile = (file: File): void => setFiles(files.filter((other) => other !== file));

export function useDroppedFiles(): readonly File[] {
  const [, setSeen] = useState(files);
  useEffect(() => {
    const update = (): void => setSeen(files);
    changes.addEventListener('change', update);
    update();
    return (): void => changes.removeEventListener('change', update);
  }, []);
  return files;
}

/** A file that is dropped anywhere opens the import view. The browser would otherwise leave the page to show it. */
export function acceptDrops(): void {
  const isOurs = ({ dataTransfer, target }: DragEvent): boolean =>
    dataTransfer?.types.includes('Files') === true &&
    !(target instanceof Element && target.matches('input[type=file]'));
  addEventListener('dragover', (event) => isOurs(event) && event.preventDefault());
  addEventListener('drop', (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    addFiles([...(event.dataTransfer?.files ?? [])]);
    goTo('tools', 'import');
  });
}

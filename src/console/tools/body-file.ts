const MAX_EDITED_BYTES = 1_000_000;

export function filePath(name: string): string {
  const steps = name.split('/');
  // The browser would follow such a step out of the route, and into another.
  if (steps.some((step) => /^\.{0,2}$/.test(step)))
    throw new Error('Give it a name inside __files, such as orders/1.json.');
  return `files/${steps.map(encodeURIComponent).join('/')}`;
}

export interface FileText {
  /** With the line ends of a text area. */
  readonly text: string;
  readonly lineEnd: string;
}

/** Undefined for a file that a text area would not give back byte for byte, or that is too long for one. */
export async function textOf(content: Blob): Promise<FileText | undefined> {
  if (content.size > MAX_EDITED_BYTES) return undefined;
  try {
    const whole = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(await content.arrayBuffer());
    const file = { text: whole.replace(/\r\n?/g, '\n'), lineEnd: whole.includes('\r\n') ? '\r\n' : '\n' };
    return !whole.includes('\0') && savedText(file) === whole ? file : undefined;
  } catch {
    return undefined;
  }
}

export const savedText = ({ text, lineEnd }: FileText): string => text.replaceAll('\n', lineEnd);

import { type Escaping, escapingFor } from '../../stubs/templating/escaping.js';

export interface EventFields {
  /** Bytes travel as base64. */
  readonly body: string | Buffer;
  readonly event?: string | undefined;
  readonly id?: string | undefined;
}

export const EVENT_STREAM = 'text/event-stream';

/** A line break would start another field, and a browser ignores an id with a NUL. */
export function fieldValue(text: string): string {
  return text.replace(/[\r\n\0]+/g, ' ');
}

/** One server-sent event. Each line of the body is a field of its own, so no text can end the event. */
export function eventText({ body, event, id }: EventFields): string {
  const data = typeof body === 'string' ? body.replace(/\r\n?|\n/g, '\ndata: ') : body.toString('base64');
  const idField = id === undefined ? '' : `id: ${fieldValue(id)}\n`;
  return `${idField}${event ? `event: ${fieldValue(event)}\n` : ''}data: ${data}\n\n`;
}

/** One line of JSON Lines. In JSON a line break can only be white space. */
export function jsonLine(json: string): string {
  return `${json.replace(/[\r\n]+[ \t]*/g, '')}\n`;
}

/** An object's first key, or a list's first string or block. Blocks may open before either. */
const JSON_START = /^\s*(?:\[\s*)*(?:\{\s*(?:\{\{[#~][^}]*\}\}\s*)*"|\[\s*(?:"|\{\{#))/;

/** How a template over rows escapes. Most messages and events have no Content-Type to tell, so its first characters do. */
export function templateEscaping(template: string, contentType: string | undefined): Escaping {
  if (contentType !== undefined && !contentType.startsWith(EVENT_STREAM)) return escapingFor(contentType);
  if (JSON_START.test(template)) return 'json';
  return /^\s*<[\w?!]/.test(template) ? 'xml' : 'none';
}

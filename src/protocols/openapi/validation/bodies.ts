import type { HeaderList } from '../../../base/http/header-list.js';
import { parseMultipart } from '../../../stubs/matching/multipart.js';
import { decodeBody } from '../../../stubs/mock-request.js';
import { parseFields } from '../../../stubs/url-encoding.js';
import { essenceOf, FORM_TYPE, isJsonType } from '../media-types.js';
import type { Media } from '../operation.js';
import type { Fault } from '../schemas/faults.js';
import type { Direction, Schemas } from '../schemas/schemas.js';
import { type Form, readForm, readParts } from './forms.js';
import { encodedField } from './styles.js';
import { possibleTypes, typed } from './typed-text.js';

export interface Body {
  readonly type: string;
  readonly headers: HeaderList;
  readonly content: string | Buffer;
}

const textOf = ({ content, headers }: Body): string =>
  (typeof content === 'string' ? content : decodeBody(content, headers)).replace(/^\uFEFF/, '');

/** Undefined unless the body is a form. */
export function formOf(schemas: Schemas, media: Media, body: Body): Form | undefined {
  const essence = essenceOf(body.type);
  if (essence === FORM_TYPE) {
    const text = textOf(body);
    return readForm(schemas, media, parseFields(text), (name) => encodedField(text, name));
  }
  if (essence !== 'multipart/form-data') return undefined;
  const parts = parseMultipart(body.type, Buffer.from(body.content));
  if (parts) return readParts(schemas, media, parts);
  return { value: {}, faults: [{ pointer: '', message: 'is multipart, but its Content-Type names no boundary' }] };
}

/** JSON, forms and plain text are held against their schema. Of any other body only the media type is known. */
export function bodyFaults(
  schemas: Schemas,
  media: Media,
  body: Body,
  direction: Direction,
  maxDepth: number,
): readonly Fault[] | undefined {
  const { schema } = media;
  if (isJsonType(body.type)) {
    const isBytes = schemas.merge(schema).parts.some(({ format, type }) => format === 'binary' || type === 'file');
    return isBytes ? undefined : schemas.faultsOfText(schema, textOf(body), direction, maxDepth);
  }
  if (schema === undefined) return undefined;
  const types = possibleTypes(schemas, schema);
  const form = types.has('object') ? formOf(schemas, media, body) : undefined;
  if (form) return form.faults.length > 0 ? form.faults : schemas.faults(schema, form.value, direction);
  if (essenceOf(body.type) !== 'text/plain' || types.has('object') || types.has('array')) return undefined;
  return schemas.faults(schema, typed(schemas, schema, textOf(body)), direction);
}

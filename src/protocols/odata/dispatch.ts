import { MockError } from '../../base/errors/mock-error.js';
import { parseFields, percentDecode } from '../../stubs/url-encoding.js';
import { type Answer, errorAnswer } from './answer.js';
import { metadataXml, serviceDocument } from './metadata.js';
import { read } from './read.js';
import { type Context, contentTypeOf, formatOf, type ODataRequest } from './request.js';
import { resolvePath, type Target } from './resource.js';
import { parseOptions } from './syntax/parse-options.js';
import { parsePath } from './syntax/parse-path.js';
import type { Options } from './syntax/tree.js';
import { write } from './write.js';

const READS = ['GET', 'HEAD'];
const OF_COLLECTION = [...READS, 'POST'];
const OF_ENTITY = [...READS, 'PATCH', 'PUT', 'DELETE'];

/** Answers one request, or throws. `batch` answers `$batch`, which cannot be part of another. */
export function dispatch(request: ODataRequest, context: Context, batch?: () => Answer): Answer {
  const { method } = request;
  const mark = request.url.indexOf('?');
  const url = { query: parseFields(mark < 0 ? '' : request.url.slice(mark + 1)), maxDepth: context.limits.maxDepth };
  const [first, ...rest] = parsePath(percentDecode(mark < 0 ? request.url : request.url.slice(0, mark)), url);
  const options = parseOptions(url, context.isKnown);
  const name = first?.name.text;
  if (first && name !== '$batch' && name !== '$metadata') {
    if (!context.service.has(first.name.text)) context.checkLoaded(first.name.text);
    const target = resolvePath(context.service, [first, ...rest]);
    const allowed = methodsOf(target);
    if (!allowed.includes(method)) return notAllowed(method, allowed);
    if (target.property) refuseOptions(options, 'a property');
    return (READS.includes(method) ? read : write)(request, target, options, context);
  }
  refuseOptions(options, name ?? 'the service document');
  if (name === '$batch') {
    if (!batch) throw new MockError('a batch cannot hold another.', 400);
    return method === 'POST' ? batch() : notAllowed(method, ['POST']);
  }
  if (!READS.includes(method)) return notAllowed(method, READS);
  const { service, root, hasEtags } = context;
  if (name === undefined) {
    const type = contentTypeOf(formatOf(request, options.format, context));
    return { status: 200, headers: ['Content-Type', type], body: serviceDocument(service, root) };
  }
  if (!/xml/i.test(options.format ?? 'xml')) throw new MockError('$metadata is served as XML only.', 406);
  return { status: 200, headers: ['Content-Type', 'application/xml'], body: metadataXml(service, hasEtags) };
}

function methodsOf({ resource, property, suffix }: Target): readonly string[] {
  if (suffix === '$count' || (property && resource.set.key.includes(property))) return READS;
  return resource.isCollection ? OF_COLLECTION : OF_ENTITY;
}

function notAllowed(method: string, allowed: readonly string[]): Answer {
  const answer = errorAnswer(405, `${method} is not allowed here. Use ${allowed.join(', ')}.`);
  return { ...answer, headers: [...answer.headers, 'Allow', allowed.join(', ')] };
}

function refuseOptions(options: Options, what: string): void {
  const stray = Object.keys(options).find((name) => name !== 'format');
  if (stray) throw new MockError(`$${stray} does not apply to ${what}.`, 400);
}

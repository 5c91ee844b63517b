import { errorAt, MockError, messageOf } from '../../../base/errors/mock-error.js';
import type { Problem } from '../../../base/errors/problem.js';
import { isJsonObject, type JsonObject } from '../../../base/formats/json/json.js';
import type { Contract } from '../contract.js';
import type { Operation, Signature } from '../operation.js';
import { Router } from '../router.js';
import { Schemas } from '../schemas/schemas.js';
import { entriesIn, type Loose, listIn, objectIn, textIn } from './loose-json.js';
import { type FileReader, readReferences } from './read-references.js';
import { readSignature } from './read-signature.js';
import type { References } from './references.js';
import { asBasePath, basePathsOf } from './servers.js';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query'];

export interface ContractSource {
  /** An absolute path. */
  readonly file: string;
  readonly shownAs: string;
  readonly reader: FileReader;
  /** Hears of each problem once, also of those that only an operation's first use brings to light. */
  report(problem: Problem): void;
}

/** Throws only if the file is no contract at all. */
export async function readContract({ file, shownAs, reader, report }: ContractSource): Promise<Contract> {
  const root = await reader.readDocument(file);
  if (!isJsonObject(root) || !/^[23](?:\.|$)/.test(String(root.openapi ?? root.swagger))) {
    const fix = 'It should start with "openapi: 3.0.3", "openapi: 3.1.0" or "swagger: \'2.0\'".';
    throw new MockError(`${shownAs}: not an OpenAPI or Swagger 2.0 contract. ${fix}`);
  }
  const { references, problems } = await readReferences(root, file, reader);
  for (const { severity, message } of problems) report({ severity, message: `${shownAs}: ${message}` });
  const brokenReferences = problems.flatMap(({ message }) => /\$ref ".*/s.exec(message) ?? []);
  const told = new Set<string>();
  const warn = (message: string): void => {
    // A broken reference has been reported above, with its place.
    if (told.has(message) || brokenReferences.some((cause) => message.endsWith(cause))) return;
    told.add(message);
    report({ severity: 'warning', message: `${shownAs}: ${message}` });
  };
  const operations = readOperations(references, warn);
  const { title, version } = objectIn(root.info);
  return {
    shownAs,
    title: textIn(title) ?? shownAs,
    version: String(version ?? ''),
    operations,
    router: new Router(operations),
    schemas: new Schemas(references, warn),
    warn,
  };
}

function readOperations(references: References, warn: (message: string) => void): Operation[] {
  const { root } = references;
  const swaggerBase = asBasePath(`/${textIn(root.basePath) ?? ''}`.replace(/^\/+/, '/'));
  const shared = swaggerBase === '' ? basePathsOf(root.servers) : [swaggerBase];
  const basesOf = (servers: Loose): string[] | undefined =>
    listIn(servers).length > 0 ? basePathsOf(servers) : undefined;
  return entriesIn(references.follow(root.paths)).flatMap(([path, written]) => {
    let item: JsonObject;
    try {
      item = { ...references.follow(written), ...objectIn(written) };
    } catch (error) {
      warn(`${path}: ${messageOf(error)}`);
      return [];
    }
    const methods = Object.keys(item).filter((key) => METHODS.includes(key));
    return methods.map((key): Operation => {
      const operation = objectIn(item[key]);
      const method = key.toUpperCase();
      return {
        method,
        path: path.startsWith('/') ? path : `/${path}`,
        id: textIn(operation.operationId),
        summary: textIn(operation.summary),
        tags: listIn(operation.tags).map(String),
        basePaths: basesOf(operation.servers) ?? basesOf(item.servers) ?? shared,
        signature: once(`${method} ${path}`, warn, () => {
          if (!isJsonObject(item[key])) throw new MockError('an operation should be an object.');
          return readSignature(references.follow(operation), item, references);
        }),
      };
    });
  });
}

function once(place: string, warn: (message: string) => void, read: () => Signature): () => Signature {
  let result: Signature | MockError | undefined;
  return (): Signature => {
    try {
      result ??= read();
    } catch (error) {
      result = new MockError(messageOf(error));
      warn(errorAt(place, error).message);
    }
    if (result instanceof MockError) throw result;
    return result;
  };
}

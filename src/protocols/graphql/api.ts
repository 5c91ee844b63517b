import { MockError } from '../../base/errors/mock-error.js';
import type { JsonObject } from '../../base/formats/json/json.js';
import { type Api, type ApiAnswer, type ApiCall, type ApiContext, servedTables } from '../../data/rows/protocol.js';
import type { NodeKeys } from '../../data/transformer/keys.js';
import { Binder } from './bind/binder.js';
import { bindResolver, compileResolvers, resolverFaults, resolverGaps } from './bind/resolvers.js';
import { bindRoots } from './bind/root-fields.js';
import { bindRowField } from './bind/row-fields.js';
import { errorBody, RequestError } from './errors.js';
import { answerOf, mediaTypeFor, parametersOf, refusalOf } from './http.js';
import { documentReader, operationIn } from './request/document.js';
import { Execution } from './request/execution.js';
import { variablesOf } from './request/values.js';
import { entitiesOf } from './schema/entities.js';
import { makeSchema } from './schema/made-schema.js';
import { readSchema } from './schema/own-schema.js';

/** The keys of its stub, once the JSON Schema has passed them. */
interface GraphqlKeys {
  readonly tables?: readonly string[];
  readonly mask?: readonly string[];
  readonly schema?: string;
  readonly types?: Readonly<Record<string, string>>;
  readonly resolvers?: Readonly<Record<string, NodeKeys>>;
}

const OTHER_KEYS = ['table', 'key', 'embed', 'where', 'set', 'later', 'etags'];

/** `{"api": "graphql"}`: the tables through a schema that is made from them, or through the team's own. */
export function compileApi(written: JsonObject, context: ApiContext): Api {
  const keys: GraphqlKeys = written;
  const { limits } = context;
  const misplaced = OTHER_KEYS.find((key) => written[key] !== undefined);
  if (misplaced) throw new MockError(`${misplaced}: it does not go with "api": "graphql".`);
  if (keys.types && keys.schema === undefined) throw new MockError('types: it goes with "schema".');
  const { tables, masked, warnings } = servedTables(keys, context);
  const entities = entitiesOf(tables, masked);
  const typed =
    keys.schema === undefined ? makeSchema(entities) : readSchema(keys.schema, keys.types ?? {}, entities, context);
  const { schema } = typed;
  const resolvers = compileResolvers(keys.resolvers ?? {}, schema, limits.maxDepth);
  const binder = new Binder(typed, entities, resolvers, { ofRow: bindRowField, ofResolver: bindResolver });
  const roots = bindRoots(binder);
  const documentOf = documentReader(schema, limits);

  function answer(call: ApiCall): ApiAnswer {
    const { request, run } = call;
    const { session } = run;
    const mediaType = mediaTypeFor(request);
    try {
      const { query, operationName, variables } = parametersOf(request, limits.maxDepth);
      const operation = operationIn(
        session.excused(() => documentOf(query)),
        operationName,
      );
      const { operation: kind } = operation.node;
      if (kind === 'mutation' && request.method?.() !== 'POST') throw new RequestError('a mutation needs POST.', 405);
      const root = roots[kind];
      if (!root) throw new RequestError(`${kind}s are not served here.`);
      const execution = new Execution(call, schema, variablesOf(schema, operation.node, variables));
      const data = execution.run(operation, root);
      return answerOf(data, execution.errors, mediaType, session.writeMark > 0);
    } catch (error) {
      return refusalOf(error, mediaType);
    }
  }

  return {
    warnings: [...warnings, ...binder.warnings],
    check: ({ run }) => resolverFaults(resolvers, run.session.engine),
    checkWarnings: ({ run }) => resolverGaps(resolvers, typed, run.session.engine),
    answer,
    errorBody: (message) => errorBody([{ message }]),
  };
}

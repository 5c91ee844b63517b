import {
  type DocumentNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  parse,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { grouped } from '../../../base/errors/counts.js';
import type { Limits } from '../../../base/errors/limits.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { withTimeLimit } from '../../../base/errors/time-limit.js';
import { memo } from '../../../data/sql/memo.js';
import { RequestError } from '../errors.js';
import { type Fragments, Operation } from './selections.js';
import { type Validator, validator } from './validator.js';

/** With each fragment counted wherever it is spread, since a few lines of them can stand for billions of fields. */
const MOST_FIELDS = 10_000;
/** A longer document is not kept. */
const LONGEST_KEPT = 50_000;
/** Validation compares each two fields of one name, so it is timed for a document that could hold very many. */
const LONGEST_UNTIMED = 1_000;
const VALIDATION_MS = 1_000;

interface Size {
  readonly depth: number;
  readonly fields: number;
}

const NO_SIZE: Size = { depth: 0, fields: 0 };

/** Gives the operations of a valid document, or throws. Clients send the same few again and again, so they are kept. */
export function documentReader(schema: GraphQLSchema, limits: Limits): (text: string) => readonly Operation[] {
  const check = validator(schema);
  const read = (text: string): readonly Operation[] => {
    try {
      return readDocument(text, schema, check, limits);
    } catch (error) {
      if (error instanceof GraphQLError) throw new RequestError([coded(error, 'GRAPHQL_PARSE_FAILED')]);
      // The parser calls itself for each level.
      throw error instanceof RangeError ? tooDeep(limits) : error;
    }
  };
  const kept = memo(read);
  return (text) => (text.length > LONGEST_KEPT ? read(text) : kept(text));
}

export function operationIn(operations: readonly Operation[], name: string | undefined): Operation {
  if (name === undefined && operations.length > 1)
    throw new RequestError('the query has several operations. Name one in "operationName".');
  const found = operations.find(({ node }) => name === undefined || node.name?.value === name);
  if (found) return found;
  const names = operations.flatMap(({ node }) => node.name?.value ?? []);
  throw new RequestError(`the query has no operation "${name}".${suggestion(name ?? '', names)}`);
}

const coded = (error: GraphQLError, code: string): GraphQLFormattedError => ({
  ...error.toJSON(),
  extensions: { code },
});

const tooDeep = ({ maxDepth }: Limits): RequestError =>
  new RequestError(`the query is nested more than ${maxDepth} deep. Raise --max-depth to allow it.`);

function readDocument(text: string, schema: GraphQLSchema, check: Validator, limits: Limits): Operation[] {
  const timed = <T>(work: () => T): T =>
    text.length <= LONGEST_UNTIMED
      ? work()
      : withTimeLimit(VALIDATION_MS, work, () => new RequestError('the query is too large to check. Split it.'));
  return timed(() => {
    const document = parse(text);
    const { definitions } = document;
    const fragments = new Map(
      definitions
        .filter((one): one is FragmentDefinitionNode => one.kind === Kind.FRAGMENT_DEFINITION)
        .map((one) => [one.name.value, one]),
    );
    checkSize(document, fragments, limits);
    const errors = check(document);
    if (errors.length > 0) throw new RequestError(errors.map((error) => coded(error, 'GRAPHQL_VALIDATION_FAILED')));
    return definitions
      .filter((one): one is OperationDefinitionNode => one.kind === Kind.OPERATION_DEFINITION)
      .map((node) => new Operation(node, fragments, schema));
  });
}

/** Each fragment is measured once, so this takes no longer than parsing did. */
function checkSize({ definitions }: DocumentNode, fragments: Fragments, limits: Limits): void {
  const known = new Map<SelectionSetNode, Size>();
  const sizeOf = (set: SelectionSetNode | undefined): Size => {
    const size = set ? known.get(set) : NO_SIZE;
    if (size || !set) return size ?? NO_SIZE;
    // A circle of fragments ends here, and validation names it.
    known.set(set, NO_SIZE);
    let [depth, fields] = [0, 0];
    for (const one of set.selections) {
      const below = sizeOf((one.kind === Kind.FRAGMENT_SPREAD ? fragments.get(one.name.value) : one)?.selectionSet);
      fields += below.fields + (one.kind === Kind.FIELD ? 1 : 0);
      if (one.kind !== Kind.FIELD) depth = Math.max(depth, below.depth);
      // Tools ask deep questions about the schema, and those read no rows.
      else if (!one.name.value.startsWith('__'))
        depth = Math.max(depth, below.depth + 1, depthOfAll(one.arguments?.map(({ value }) => value) ?? []));
    }
    known.set(set, { depth, fields });
    return { depth, fields };
  };
  for (const definition of definitions) {
    const { depth, fields } = sizeOf('selectionSet' in definition ? definition.selectionSet : undefined);
    if (depth > limits.maxDepth && definition.kind === Kind.OPERATION_DEFINITION) throw tooDeep(limits);
    if (fields > MOST_FIELDS)
      throw new RequestError(`the query has more than ${grouped(MOST_FIELDS)} fields, with those of its fragments.`);
  }
}

function depthOfAll(values: readonly ValueNode[]): number {
  const depthOf = (value: ValueNode): number => {
    if (value.kind === Kind.LIST) return 1 + depthOfAll(value.values);
    return value.kind === Kind.OBJECT ? 1 + depthOfAll(value.fields.map((field) => field.value)) : 0;
  };
  return values.reduce((most, value) => Math.max(most, depthOf(value)), 0);
}

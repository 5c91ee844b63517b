import {
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  isAbstractType,
  isNonNullType,
  Kind,
  type NamedTypeNode,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionNode,
  type SelectionSetNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from 'graphql';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { memo } from '../../../data/sql/memo.js';
import { literalValue } from './values.js';

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

export type FieldDefinition = GraphQLField<unknown, unknown>;

const META_FIELDS = new Map([SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef].map((one) => [one.name, one]));

/** One key of an answer's object: all the fields that a request asks for under that name. */
export interface Selected {
  readonly key: string;
  readonly node: FieldNode;
  readonly definition: FieldDefinition;
  readonly isNonNull: boolean;
  readonly below: Selections;
}

/** What a selection set asks of an object of that type, with fragments spread and `@skip` and `@include` applied. */
export type Selections = (type: GraphQLObjectType) => readonly Selected[];

/** An operation of a valid document. Its selections are worked out once for each setting of its flags. */
export class Operation {
  private readonly flags: readonly string[];
  private readonly withFlags = memo((flags) => this.selectionsOf([this.node.selectionSet], JSON.parse(flags)));

  constructor(
    readonly node: OperationDefinitionNode,
    private readonly fragments: Fragments,
    private readonly schema: GraphQLSchema,
  ) {
    this.flags = (node.variableDefinitions ?? []).flatMap(({ type, variable }) => {
      const inner = type.kind === Kind.NON_NULL_TYPE ? type.type : type;
      return inner.kind === Kind.NAMED_TYPE && inner.name.value === 'Boolean' ? variable.name.value : [];
    });
  }

  selections(variables: JsonObject): Selections {
    return this.withFlags(this.flags.length > 0 ? JSON.stringify(variables, [...this.flags]) : '{}');
  }

  private selectionsOf(sets: readonly SelectionSetNode[], flags: JsonObject): Selections {
    const known = new Map<GraphQLObjectType, readonly Selected[]>();
    return (type): readonly Selected[] => {
      let selected = known.get(type);
      if (!selected) {
        selected = Array.from(this.collect(sets, type, flags), ([key, nodes]): Selected => {
          const node = nodes[0] as FieldNode;
          const definition = (META_FIELDS.get(node.name.value) ?? type.getFields()[node.name.value]) as FieldDefinition;
          const inner = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
          const below = this.selectionsOf(inner, flags);
          return { key, node, definition, isNonNull: isNonNullType(definition.type), below };
        });
        known.set(type, selected);
      }
      return selected;
    };
  }

  private collect(
    sets: readonly SelectionSetNode[],
    type: GraphQLObjectType,
    flags: JsonObject,
  ): Map<string, FieldNode[]> {
    const fields = new Map<string, FieldNode[]>();
    const seen = new Set<SelectionSetNode>();
    const add = (set: SelectionSetNode): void => {
      if (seen.has(set)) return;
      seen.add(set);
      for (const one of set.selections.filter((selection) => isIncluded(selection, flags))) {
        if (one.kind === Kind.FIELD) {
          const key = (one.alias ?? one.name).value;
          if (!fields.get(key)?.push(one)) fields.set(key, [one]);
          continue;
        }
        const fragment = one.kind === Kind.INLINE_FRAGMENT ? one : this.fragments.get(one.name.value);
        if (fragment && this.applies(fragment.typeCondition, type)) add(fragment.selectionSet);
      }
    };
    for (const set of sets) add(set);
    return fields;
  }

  private applies(condition: NamedTypeNode | undefined, type: GraphQLObjectType): boolean {
    const named = condition ? this.schema.getType(condition.name.value) : type;
    return named === type || (isAbstractType(named) && this.schema.isSubType(named, type));
  }
}

function isIncluded({ directives = [] }: SelectionNode, flags: JsonObject): boolean {
  return directives.every(({ name, arguments: [condition] = [] }) => {
    const holds = condition && literalValue(condition.value, flags) === true;
    return name.value === 'skip' ? !holds : name.value !== 'include' || holds;
  });
}

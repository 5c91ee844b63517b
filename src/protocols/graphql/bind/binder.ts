import {
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  isAbstractType,
  isObjectType,
} from 'graphql';
import type { Relation } from '../../../data/model/model.js';
import type { Row } from '../../../data/rows/read.js';
import type { Parameter } from '../../../data/transformer/parameter.js';
import type { Plan } from '../../../data/transformer/plan.js';
import { unboundError } from '../errors.js';
import type { Binding, Print, Shape } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';
import { columnNamed, type Entities, type Entity, type TypedSchema } from '../schema/entities.js';
import { Named } from '../schema/names.js';

/** An object type that stands for a table's rows, or for their columns that start with `prefix`. */
export interface RowType {
  readonly type: GraphQLObjectType;
  readonly entity: Entity;
  readonly prefix?: string;
}

/** A column of the object that has a field, for a placeholder of the field's resolver. */
export type ParentValues<Source> = (source: Source, name: string) => Parameter | undefined;

/** The two kinds of field that any type can lead to, and that lead to any type in turn. */
export interface FieldKinds {
  ofRow(binder: Binder, rows: RowType, definition: FieldDefinition, place: string): Binding<Row>;
  ofResolver<Source>(
    binder: Binder,
    plan: Plan,
    definition: FieldDefinition,
    place: string,
    parent: ParentValues<Source>,
  ): Binding<Source>;
}

export function rowValues(entity: Entity): ParentValues<Row> {
  return (row, name): Parameter | undefined => {
    const column = entity.table.column(name) ?? columnNamed(entity, name);
    return column && [row.datum(column)];
  };
}

/** Gives each field of a schema its meaning, from the root fields down, and collects what has none. */
export class Binder {
  readonly warnings = new Set<string>();
  readonly schema: GraphQLSchema;
  readonly types: TypedSchema['types'];
  private readonly byName: Named<Entity>;
  private readonly bound = new Map<string, Map<string, unknown>>();

  constructor(
    typed: TypedSchema,
    readonly entities: Entities,
    /** By `Type.field`. */
    private readonly resolvers: ReadonlyMap<string, Plan>,
    private readonly kinds: FieldKinds,
  ) {
    ({ schema: this.schema, types: this.types } = typed);
    this.byName = new Named([...typed.types, ...Array.from(entities.values(), (one) => [one.name, one] as const)]);
  }

  /** Binds each of `fields` once for `key`. Types refer to each other, so the map may fill only after it is given. */
  each<Definition extends { readonly name: string }, Bound>(
    key: string,
    fields: readonly Definition[],
    bind: (definition: Definition) => Bound,
  ): ReadonlyMap<string, Bound> {
    const known = this.bound.get(key);
    if (known) return known as Map<string, Bound>;
    const bound = new Map<string, Bound>();
    this.bound.set(key, bound);
    for (const definition of fields) bound.set(definition.name, bind(definition));
    return bound;
  }

  /** `source` names the kind of source. A field that has a resolver is not given to `bind`. */
  shape<Source>(
    source: string,
    type: GraphQLObjectType,
    bind: (definition: FieldDefinition, place: string) => Binding<Source>,
    parent: ParentValues<Source> = (): undefined => undefined,
  ): Shape<Source> {
    const fields = this.each(`${type.name} of ${source}`, Object.values(type.getFields()), (definition) => {
      const place = `${type.name}.${definition.name}`;
      const plan = this.resolvers.get(place);
      return plan ? this.kinds.ofResolver(this, plan, definition, place, parent) : bind(definition, place);
    });
    return { type, fields };
  }

  rowShape(rows: RowType): Shape<Row> {
    const { type, entity, prefix = '' } = rows;
    const bind = (definition: FieldDefinition, place: string): Binding<Row> =>
      this.kinds.ofRow(this, rows, definition, place);
    return this.shape(`rows ${entity.name}.${prefix}`, type, bind, rowValues(entity));
  }

  objectTypes(type: GraphQLNamedType): readonly GraphQLObjectType[] {
    return isAbstractType(type) ? this.schema.getPossibleTypes(type) : [type].filter(isObjectType);
  }

  /** Of a union or an interface, only if just one of its types has a table. */
  rowTypeOf(named: GraphQLNamedType): RowType | undefined {
    const [only, another] = this.objectTypes(named).flatMap((type) => {
      const entity = this.types.get(type.name);
      return entity ? { type, entity } : [];
    });
    return another ? undefined : only;
  }

  /** By the name of its table or of a type. */
  entityNamed(name: string): Entity | undefined {
    return name === '' ? undefined : this.byName.find(name);
  }

  targetOf({ target }: Relation): Entity {
    return this.entities.get(target) as Entity;
  }

  /** Warns, and gives what fails a request that uses the field or the argument. */
  unbound(place: string, why: string): () => never {
    const error = unboundError(place, why);
    this.warnings.add(`schema: ${error.message}`);
    return (): never => {
      throw error;
    };
  }

  unboundField(place: string, why: string): Binding<unknown> {
    const fail = this.unbound(place, why);
    return (): Print<unknown> => fail;
  }

  /** For a field that has no use for arguments. A default is taken for what the cell holds anyway. */
  withoutArguments<Source>({ args }: FieldDefinition, place: string, binding: Binding<Source>): Binding<Source> {
    const refusals = args.map(({ name, defaultValue }) => ({
      name,
      defaultValue,
      fail: this.unbound(`${place}(${name})`, 'the field has no use for it'),
    }));
    return (field): Print<Source> =>
      refusals.find(({ name, defaultValue }) => (field.args[name] ?? defaultValue) !== defaultValue)?.fail ??
      binding(field);
  }
}

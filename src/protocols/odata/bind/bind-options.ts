import { MockError } from '../../../base/errors/mock-error.js';
import { allOf } from '../../../data/expressions/expression.js';
import type { Embedding, OrderTerm, Selection } from '../../../data/rows/read.js';
import { type EntitySet, type Navigation, navigationNamed, noProperty, type Property } from '../service.js';
import { refusal, unsupported } from '../syntax/reader.js';
import type { Expansion, Name, Options } from '../syntax/tree.js';
import { bindCondition, bindSearch, bindValue } from './bind-expression.js';
import { typeName } from './values.js';

/** What to read of an entity set, and what to print of it. */
export interface Query {
  readonly set: EntitySet;
  readonly selection: Selection;
  readonly properties: readonly Property[];
  /** In the order of the selection's `embed`. */
  readonly expanded: readonly { readonly navigation: Navigation; readonly query: Query }[];
  /** How a context URL says what is selected, less the brackets: `id,lines(id)`. */
  readonly selectList: string;
}

const OF_COLLECTIONS = ['filter', 'search', 'orderby', 'top', 'skip', 'count', 'skiptoken'] as const;

/** The first of the options that only a collection can take. */
function collectionOption(options: Options, except?: keyof Options): string | undefined {
  const name = OF_COLLECTIONS.find((one) => one !== except && options[one] !== undefined);
  return name && `$${name}`;
}

export function bindEntityOptions(set: EntitySet, options: Options): Query {
  const stray = collectionOption(options);
  if (stray) throw new MockError(`${stray} is for a collection, and this is one entity.`, 400);
  return bindOptions(set, options);
}

export function bindOptions(set: EntitySet, options: Options, isExpanded = false): Query {
  const { filter, search, select, expand = [], orderby, top, skip, count } = options;
  const scope = { set, isExpanded };
  const where = allOf([
    filter && bindCondition(filter, scope),
    search === undefined ? search : bindSearch(search, set),
  ]);
  const order = orderby?.map(({ by, descending }): OrderTerm => {
    const { type, expression } = bindValue(by, scope);
    if (type === 'entity' || type === 'json') throw refusal(by.place, `${typeName(type)} has no order.`);
    return { by: expression, descending };
  });
  const expanded = bindExpansions(set, expand);
  const embed = expanded.map(
    ({ navigation, query }): Embedding => ({ ...query.selection, relation: navigation.relation }),
  );
  const properties = selected(set, select);
  const listed = [
    ...(select ? properties.map(({ name }) => name) : []),
    ...expanded.flatMap(({ navigation, query }) => (query.selectList ? `${navigation.name}(${query.selectList})` : [])),
  ];
  const selection = { where, order, offset: skip, limit: top, withTotal: count, embed };
  return { set, selection, properties, expanded, selectList: listed.join(',') };
}

/** The key is always there, since a client needs it to tell entities apart. */
function selected(set: EntitySet, names: readonly Name[] | undefined): Property[] {
  const all = [...set.properties.values()];
  const unknown = names?.find(({ text }) => text !== '*' && !set.properties.has(text) && !set.navigations.has(text));
  if (unknown) throw refusal(unknown.place, noProperty(set, unknown.text));
  if (!names) return all;
  return all.filter((one) => set.key.includes(one) || names.some(({ text }) => text === one.name || text === '*'));
}

function bindExpansions(set: EntitySet, expansions: readonly Expansion[]): Query['expanded'] {
  const chosen = new Map<Navigation, Expansion>();
  for (const expansion of expansions) {
    const { name, options } = expansion;
    if (name.text === '*') {
      if (Object.keys(options).length > 0) throw unsupported(name.place, 'an option of *');
      continue;
    }
    const navigation = navigationNamed(set, name);
    if (chosen.has(navigation)) throw refusal(name.place, `"${name.text}" is expanded twice.`);
    chosen.set(navigation, expansion);
  }
  const star = expansions.find(({ name }) => name.text === '*');
  if (star)
    for (const navigation of set.navigations.values()) if (!chosen.has(navigation)) chosen.set(navigation, star);
  return Array.from(chosen, ([navigation, { name, options }]) => {
    const { levels = 1, expand = [] } = options;
    const stray = navigation.relation.kind === 'parent' && collectionOption(options, 'filter');
    if (stray) throw refusal(name.place, `${stray} is for a collection, and "${name.text}" is one entity.`);
    if (levels > 1 && expand.some((inner) => inner.options.levels || inner.options.expand))
      throw unsupported(name.place, '$levels around a further $levels, or around two more levels of $expand,');
    const again = levels > 1 ? [{ name, options: { ...options, levels: levels - 1 } }] : [];
    return { navigation, query: bindOptions(navigation.target, { ...options, expand: [...expand, ...again] }, true) };
  });
}

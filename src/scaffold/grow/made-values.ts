import { textOrJson } from '../../base/formats/json/json.js';
import { bareName } from '../../data/model/names.js';
import { codeMaker } from '../made-up/codes.js';
import { numberMaker } from '../made-up/numbers.js';
import { hashText } from '../made-up/random.js';
import { type Maker, madePerson, type Person, type Value } from '../made-up/source.js';
import { isBlank, spacedName, textMaker, withRowNumber } from '../made-up/texts.js';
import { withinRules } from './rule-values.js';
import type { Field, Filler, Link, Table } from './table.js';

const MOST_CATEGORIES = 30;
const ENOUGH_PLACES = 20;
const SHOWN_VALUES = 4;
/** A number under such a name is a label, and a near one would mean something else. */
const LABEL = /\b(?:id|code|no|number|type|status|year|lat|latitude|lng|lon|longitude)$/;
export const KEY_WORD = /\b(?:id|no|nr|number|key|code|sku|ref|reference)$/;

const people = new WeakMap<Table, (row: number) => Person>();

/** One person for each row, whose first name fits the row's sex or title. */
function peopleOf(table: Table): (row: number) => Person {
  const telling = table.fields.filter(({ name }) => /sex|gender|salutation|title|prefix/i.test(name));
  const sexOf = (row: number): 'female' | 'male' | undefined => {
    const words = telling.map((field) => textOrJson(field.like(row)));
    if (words.some((word) => /^(?:f|female|woman|ms|mrs|miss)\.?$/i.test(word))) return 'female';
    return words.some((word) => /^(?:m|male|man|mr)\.?$/i.test(word)) ? 'male' : undefined;
  };
  const stream = hashText(table.name, table.seed);
  let last: { row: number; person: Person } | undefined;
  const personOf = (row: number): Person => {
    if (last?.row === row) return last.person;
    table.source.random.start(stream, row);
    last = { row, person: madePerson(table.source, sexOf(row)) };
    return last.person;
  };
  people.set(table, personOf);
  return personOf;
}

/** The maker's value for a row. */
export function madeBy(field: Field, maker: Maker): (row: number, attempt: number) => Value {
  const { owner } = field;
  const personOf = people.get(owner) ?? peopleOf(owner);
  return (row, attempt) => {
    field.random(row, attempt);
    return maker.make(field.like(row) ?? field.samples[0], () => {
      // An email may try again with its row's name. A name that was refused needs another.
      if (attempt > 0 && maker.kind !== 'emails') return madePerson(owner.source);
      const person = personOf(row);
      field.random(row, ~attempt);
      return person;
    });
  };
}

export function asInSample(field: Field): Filler {
  const { distinct } = field;
  const shown = distinct
    .slice(0, SHOWN_VALUES)
    .map((value) => textOrJson(value).replace(/(?<=^.{15}).{2,}/s, '…') || '""');
  const list = `${shown.join(', ')}${distinct.length > SHOWN_VALUES ? ', …' : ''}`;
  const made = distinct.length === 0 ? 'empty, as in the samples' : `as in the sample row: ${list}`;
  return { made, value: withinRules(field, (row) => field.like(row)) };
}

const filledCount = (values: readonly Value[]): number => values.filter((one) => !isBlank(one)).length;
const repeats = ({ distinct, samples }: Field): boolean => filledCount(distinct) <= filledCount(samples) / 2;
export const hasFewValues = (field: Field): boolean => repeats(field) && field.distinct.length <= MOST_CATEGORIES;

function makerOf(field: Field): Maker | undefined {
  const { source, fields } = field.owner;
  if (field.samples.length === 0)
    return field.rule?.required && field.type === 'text' ? textMaker(source, field) : undefined;
  if (hasFewValues(field) || field.rule?.schema.enum) return undefined;
  if (field.type === 'integer' || field.type === 'decimal')
    return LABEL.test(spacedName(field.name)) ? undefined : numberMaker(source.random, field.samples);
  if (field.type !== 'text' || field.samples.some((one) => typeof one !== 'string')) return undefined;
  const maker = textMaker(source, field);
  if (maker?.kind === 'text' && repeats(field)) return undefined;
  // A made-up city would lie in the wrong country.
  const hasCountries = fields.some(({ name, distinct }) => /country/i.test(name) && distinct.length > 1);
  if (maker?.kind === 'cities' && hasCountries && field.distinct.length >= ENOUGH_PLACES) return undefined;
  return maker ?? (holdsCodes(field) ? codeMaker(source.random, field.samples.map(textOrJson)) : undefined);
}

/** Such as `INV-00017` or `a3f9c2`, and seldom the same twice. */
export function holdsCodes({ name, samples, distinct }: Field): boolean {
  const shortest = KEY_WORD.test(spacedName(name)) ? 2 : 4;
  const isCode = (text: string): boolean => text.length >= shortest && /^(?=.*\d)[\w#/.-]+$/.test(text);
  return distinct.length >= samples.length * 0.9 && samples.every((one) => isCode(textOrJson(one)));
}

/** A parent's column that most samples repeat, as an order does its customer's address. */
function copiedFrom(field: Field): { link: Link; from: Field } | undefined {
  const { owner } = field;
  if (field.distinct.length < 2) return undefined;
  for (const link of owner.links.filter(({ parent }) => !parent.leadsTo(owner))) {
    const from = link.parent.fields.find((other) => {
      const [own, theirs] = [bareName(field.name), bareName(other.name)];
      const isNamedAlike = own.includes(theirs) || theirs.includes(own);
      if (other.type !== field.type || (!isNamedAlike && (field.type !== 'text' || hasFewValues(field)))) return false;
      const equal = [...link.parents].filter(
        (parent, row) => parent >= 0 && field.like(row) !== null && field.like(row) === other.like(parent),
      );
      return equal.length > field.samples.length / 2;
    });
    if (from) return { link, from };
  }
  return undefined;
}

/** Takes the parent's value where the sample does, and else that of `own`. */
export function withCopies(field: Field, own: Filler): Filler {
  const { link, from } = copiedFrom(field) ?? {};
  if (!link || !from) return own;
  const value: Filler['value'] = (row) => {
    const [like, sample] = [field.like(row), link.parents[field.owner.layout.sampleOf(row)] ?? -1];
    const copy = like !== null && sample >= 0 && like === from.like(sample) ? from.value(link.parentOf(row)) : null;
    return copy === null || field.fault(copy) ? own.value(row) : copy;
  };
  return { made: `copied from ${from.place}`, reads: [from, ...(own.reads ?? [])], value };
}

/** For a column that is no key, reference or date. */
export function usualFiller(field: Field): Filler {
  const maker = makerOf(field);
  if (!maker) return asInSample(field);
  const make = madeBy(field, maker);
  // Programs take these for unique, whatever the rules say.
  const isNumbered =
    /^(?:emails|user names)$/.test(maker.kind) && filledCount(field.distinct) === filledCount(field.samples);
  const value = (row: number, attempt: number): Value | null => {
    const like = field.like(row);
    if (isBlank(like) || (like === null && !field.rule?.required)) return like;
    const made = make(row, attempt);
    return isNumbered ? withRowNumber(textOrJson(made), row) : made;
  };
  return { made: maker.kind, value: withinRules(field, value) };
}

import { isJsonObject, type JsonObject, type JsonValue, ownValue, setOwn } from '../../../../base/formats/json/json.js';
import { unlessFlawed } from '../../../../protocols/openapi/operation.js';
import type { Loose } from '../../../../protocols/openapi/reading/loose-json.js';
import { examplesOf } from '../../../../protocols/openapi/samples/given-values.js';
import { keyword, type Merged } from '../../../../protocols/openapi/schemas/merge.js';
import type { Schemas } from '../../../../protocols/openapi/schemas/schemas.js';
import { codeMaker, madeGuid } from '../../../made-up/codes.js';
import { numberMaker } from '../../../made-up/numbers.js';
import { hashText } from '../../../made-up/random.js';
import { madePerson, type Person, type Source } from '../../../made-up/source.js';
import { spacedName, textMaker, withRowNumber } from '../../../made-up/texts.js';
import type { Resource } from '../resource.js';
import { isUsable, propertiesOf, requiredOf } from '../views.js';

const DAY_MS = 86_400_000;
const ATTEMPTS = 8;
/** These take an `enum`'s values in turn, so that a small table has each. */
const FIRST_ROWS = 10;
const TEXTS_BY_FORMAT: Readonly<Record<string, string>> = { email: 'email', uri: 'url', url: 'url', ipv4: 'ip' };

/** The usual range of a number, by the last word of its name. */
const RANGES: readonly (readonly [name: RegExp, low: number, high: number])[] = [
  [/\bage$/, 18, 80],
  [/\byear$/, 1990, 2024],
  [/\b(?:rating|stars|priority|level)$/, 1, 5],
  [/\b(?:quantity|qty|count)$/, 1, 12],
  [/\blat(?:itude)?$/, -60, 70],
  [/\b(?:lng|lon|longitude)$/, -180, 180],
  [/\b(?:price|amount|total|cost|fee|balance)$/, 1, 500],
];

/** What happens to a row after it is made, in the usual order, as the start of a date's name or of a status. */
const EVENTS = [
  'approv',
  'confirm',
  'publish',
  'pa[iy]',
  'ship',
  'deliver',
  'complet|finish|resolv|clos',
  'end|due|expir',
];
/** These end a row's life early, so only a row with that status has their date. */
const MISHAPS = ['cancel', 'refund', 'reject', 'delet', 'archiv'];
const STAGES = [...EVENTS, ...MISHAPS].map((start) => new RegExp(`\\b(?:${start})`));
const stageOf = (name: string): number => STAGES.findIndex((stage) => stage.test(spacedName(name)));

/** What the values of one row share. */
interface Shared {
  readonly index: number;
  /** When the row was made. */
  readonly start: number;
  readonly person: () => Person;
  /** Gives the row's person another name for this field, which may fit. */
  rename(field: string): void;
}

/** Gives a believable value in place of one that merely fits. */
type Improve = (plain: JsonValue, row: Shared) => JsonValue;

function timeMaker({ random }: Source, name: string): (row: Shared) => number {
  const words = spacedName(name);
  if (/birth|born|\bdob\b/.test(words)) return () => random.between(-7300, 12_700) * DAY_MS;
  const stage = stageOf(name);
  const days = /updat|modif|\blast\b/.test(words) ? 2 * STAGES.length + 2 : stage < 0 ? 0 : 2 * stage + 1;
  return ({ start }) => start + (days === 0 ? 0 : days * DAY_MS + random.between(0, 86_400) * 1000);
}

function numbersFor(source: Source, merged: Merged, name: string, examples: readonly JsonValue[]): Improve {
  const { random } = source;
  if (name === 'id') return (_, { index }) => index + 1;
  const [example] = examples.filter((one) => typeof one === 'number');
  const bound = (...names: string[]): number | undefined =>
    names.map((one) => keyword(merged, one)).find((one) => typeof one === 'number');
  const [least = -Infinity, most = Infinity] = [
    bound('minimum', 'exclusiveMinimum'),
    bound('maximum', 'exclusiveMaximum'),
  ];
  const usual = RANGES.find(([pattern]) => pattern.test(spacedName(name)));
  if (!usual && example && example > 1) {
    const near = numberMaker(random, [example]);
    return (_, { person }) => near.make(example, person);
  }
  const [, from = 1, to = 100] = usual ?? [];
  const isWithin = Math.max(from, least) < Math.min(to, most);
  const low = isWithin ? Math.max(from, least) : Number.isFinite(least) ? least : most - 100;
  const high = isWithin ? Math.min(to, most) : Math.min(most, low + Math.max(Math.abs(low), 100));
  const step = bound('multipleOf') ?? (merged.types?.includes('integer') ? 1 : 0.01);
  return () => Number((random.between(Math.ceil(low / step), Math.floor(high / step)) * step).toPrecision(15));
}

function textsFor(
  source: Source,
  merged: Merged,
  table: string,
  name: string,
  examples: readonly JsonValue[],
): Improve {
  const { faker, random } = source;
  const format = String(keyword(merged, 'format') ?? '');
  if (format === 'uuid') return () => madeGuid(random);
  if (format === 'date' || format === 'date-time') {
    const timeOf = timeMaker(source, name);
    return (_, row) => new Date(timeOf(row)).toISOString().replace(format === 'date' ? /T.*/ : '.000', '');
  }
  const samples = examples.filter((one) => typeof one === 'string').filter((one) => one !== 'string');
  const maker = textMaker(source, { table, name: TEXTS_BY_FORMAT[format] ?? name, type: 'text', samples });
  const isName = /\b(?:name|title|label|subject)$/.test(spacedName(name));
  const like = samples[0] ?? (maker?.kind === 'text' && isName ? 'Short name' : undefined);
  const hasPattern = keyword(merged, 'pattern') !== undefined;
  if (maker?.kind === 'emails' || maker?.kind === 'user names')
    return (_, { person, index }) => withRowNumber(String(maker.make(like, person)), index);
  if (maker) return (plain, { person }) => maker.make(like ?? (hasPattern ? String(plain) : undefined), person);
  if (samples.length > 0 && !/\d/.test(samples.join())) return () => random.pick(samples);
  if (format && format !== 'password') return (plain) => plain;
  const words = spacedName(name);
  if (/\bcountry(?: code)?$/.test(words))
    return () => (/code/.test(words) ? faker.location.countryCode() : faker.location.country());
  if (/\bcurrency(?: code)?$/.test(words)) return () => random.pick(['USD', 'EUR', 'GBP']);
  const codes = codeMaker(random, samples);
  if (hasPattern) return (plain, { person }) => codes.make(samples[0] ?? plain ?? '', person);
  const isCode = samples.length > 0 || /\b(?:id|code|sku|number|no|ref|reference|key|token|password)$/.test(words);
  return (_, { person }) => (isCode ? codes.make(samples[0], person) : faker.word.noun());
}

/** Whether a row of this status has come as far as a date's name says. */
function hasHappened(status: JsonValue, statuses: readonly JsonValue[], date: string): boolean {
  const [stage, reached] = [stageOf(date), stageOf(String(status))];
  const isKnown = statuses.some((one) => stageOf(String(one)) >= 0);
  if (stage < 0 || stage === EVENTS.length - 1 || !isKnown) return true;
  return stage >= EVENTS.length || reached >= EVENTS.length ? reached === stage : reached >= stage;
}

/** Rewrites rows whose values only fit their schemas with the generators of `csvmock grow`, within those schemas. */
export function believableRows(
  source: Source,
  schemas: Schemas,
  resource: Resource,
): (plain: JsonObject, index: number) => JsonObject {
  const { random } = source;

  const objects = (
    properties: ReadonlyMap<string, JsonValue>,
    required: ReadonlySet<string>,
    table: string,
  ): Improve => {
    const improvers = new Map<string, Improve>();
    const mergedOf = (name: string): Merged | undefined => unlessFlawed(() => schemas.merge(properties.get(name)));
    const status = [...properties.keys()].find((name) => /(?:status|state)$/i.test(name) && mergedOf(name)?.values);
    const dates = [...properties.keys()].filter((name) => {
      const merged = status === undefined ? undefined : mergedOf(name);
      return merged && /^date/.test(String(keyword(merged, 'format'))) && (merged.nullable || !required.has(name));
    });
    return (plain, row) => {
      const made: JsonObject = {};
      for (const [name, value] of Object.entries(plain as JsonObject)) {
        if (!improvers.has(name)) improvers.set(name, fitting(properties.get(name), table, name));
        setOwn(made, name, (improvers.get(name) as Improve)(value, row));
      }
      const now = status === undefined ? undefined : ownValue(made, status);
      for (const date of now === undefined ? [] : dates) {
        if (hasHappened(now ?? null, mergedOf(status ?? '')?.values ?? [], date)) continue;
        if (required.has(date)) setOwn(made, date, null);
        else delete made[date];
      }
      return made;
    };
  };

  const improverFor = (schema: Loose, plain: JsonValue, table: string, name: string): Improve => {
    const merged = schemas.merge(schema);
    const listed = merged.values?.filter((one) => one !== null) ?? [];
    if (listed.length > 0) return (inTurn, { index }) => (index < FIRST_ROWS ? inTurn : random.pick(listed));
    if (isJsonObject(plain))
      return objects(propertiesOf(schemas, schema, 'response'), requiredOf(schemas, schema), name);
    if (Array.isArray(plain)) {
      const item = fitting(merged.items, table, name);
      return (items, row) => (items as JsonValue[]).map((one) => item(one, row));
    }
    if (typeof plain === 'boolean') return () => random.next() < 0.5;
    const examples = examplesOf(merged, schemas);
    if (typeof plain === 'string') return textsFor(source, merged, table, name, examples);
    return typeof plain === 'number' ? numbersFor(source, merged, name, examples) : (same): JsonValue => same;
  };

  /** Keeps the plain value where a few tries give none that fits. */
  const fitting = (schema: Loose, table: string, name: string): Improve => {
    const byType = new Map<string, Improve | undefined>();
    return (plain, row) => {
      if (plain === null || schema === undefined) return plain;
      const type = Array.isArray(plain) ? 'array' : isJsonObject(plain) ? 'record' : typeof plain;
      if (!byType.has(type))
        byType.set(
          type,
          unlessFlawed(() => improverFor(schema, plain, table, name)),
        );
      const improve = byType.get(type);
      // The parts are checked one by one, and so is the whole row. Only a choice between schemas needs more.
      if (improve && typeof plain === 'object' && schemas.merge(schema).choices.length === 0)
        return improve(plain, row);
      for (let attempt = 0; improve && attempt < (typeof plain === 'object' ? 1 : ATTEMPTS); attempt++) {
        const made = improve(plain, row);
        if (isUsable(schemas, schema, made)) return made;
        if (/name$/i.test(name)) row.rename(name);
      }
      return plain;
    };
  };

  const { fields, row: whole, endpoints, name: table } = resource;
  const required = new Set(
    [whole, ...endpoints.map(({ view }) => view?.schema)].flatMap((one) => [...requiredOf(schemas, one)]),
  );
  const improve = objects(fields, required, table);
  const stream = hashText(table);
  return (plain, index) => {
    random.start(stream, index);
    let person: Person | undefined;
    const start = Date.UTC(2023, 0) + random.between(0, 700 * 86_400) * 1000;
    const made = improve(plain, {
      index,
      start,
      person: () => (person ??= madePerson(source)),
      rename(field): void {
        const other = madePerson(source);
        if (person && /first|given/i.test(field)) person = { ...person, firstName: other.firstName };
        else if (person && /last|sur|family/i.test(field)) person = { ...person, lastName: other.lastName };
        else if (/^(?:full_?)?name$/i.test(field)) person = other;
      },
    }) as JsonObject;
    // Fields that fit one by one may not fit together, as under a `oneOf`.
    return isUsable(schemas, whole, made) || !isUsable(schemas, whole, plain) ? made : plain;
  };
}

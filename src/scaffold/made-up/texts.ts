import { GUID } from '../../data/model/table.js';
import { codeMaker, scrambled } from './codes.js';
import type { ColumnSamples, Maker, Person, Source } from './source.js';

interface TextKind {
  readonly kind: string;
  /** For the words of a column's name, in lower case with spaces between. A bare `name` has its table's in front. */
  readonly name?: RegExp;
  /** Samples that all look so are of this kind under any name, and samples that do not are not. */
  readonly looks?: RegExp;
  /** The name counts only if the samples look so. */
  readonly needs?: RegExp;
  make(source: Source, like: string | undefined, person: () => Person): string;
}

/** Reserved for examples, so that no mail or request reaches anyone. */
const DOMAINS = ['example.com', 'example.org', 'example.net'];
const SHORT_TEXT = 30;
const WORDS = /^[^\d@]*\p{L}[^\d@]*$/u;
const FULL_NAME = /^\p{L}[\p{L}\p{M}.'’-]*(?:,? [\p{L}\p{M}.'’-]+){0,4}(?: \d+)?$/u;
const FIRM = /\b(?:inc|ltd|llc|gmbh|corp|plc|co|ag|ab|as|asa|bv|sa|oy|group|company)\b\.?$/i;
const PEOPLE =
  'user|customer|client|contact|employee|person|people|member|author|owner|patient|student|teacher|staff|actor|' +
  'manager|driver|guest|passenger|player|doctor|agent|buyer|recipient|sender|assignee|holder|composer|director|lead';
const FIRMS =
  'compan(?:y|ie)|organi[sz]ation|org|supplier|vendor|shipper|manufacturer|employer|publisher|merchant|' +
  'business|tenant|brand|firma?|account|store|shop';
const GOODS = 'product|item|article|good';
const PERSONS_TITLE = new RegExp(`\\b(?:${PEOPLE})s? title$`);
const named = (things: string): RegExp => new RegExp(`(?:^| )(?:${things})s?(?: ?name)?$`);

const ascii = (name: string): string =>
  name
    .normalize('NFKD')
    .replace(/[^a-z]/gi, '')
    .toLowerCase();

function userName({ faker, random }: Source, person: Person): string {
  const [first, last] = [ascii(person.firstName), ascii(person.lastName)];
  // Faker spells other scripts in Latin letters.
  if (!first || !last) return faker.internet.username(person).toLowerCase();
  const number = random.next() < 0.5 ? '' : random.between(1, 999);
  return `${random.next() < 0.7 ? first : first[0]}${random.pick(['.', '.', '_', ''])}${last}${number}`;
}

/** An email or user name that no other row has. */
export const withRowNumber = (text: string, row: number): string => text.replace(/\d*(?=@|$)/, String(row + 1));

function webAddress({ random }: Source, like = 'https://example.com/page/1234'): string {
  const [, scheme = '', rest = ''] = /^(\w+:\/\/)?[^/?#]*([^?#]*)/.exec(like) ?? [];
  const [, folder = '/', ending = ''] = /^(.*\/)?[^/]*?(\.\w{2,4})?$/.exec(rest) ?? [];
  const page = random.between(36 ** 5, 36 ** 6 - 1).toString(36);
  return `${scheme}${scheme ? '' : 'www.'}${random.pick(DOMAINS)}${folder}${page}${ending}`;
}

/** About as long as `like`: two words of the locale's language for a short one, else sentences of filler text. */
function prose({ faker, random }: Source, like = 'Some words that say a thing or two.'): string {
  const isSentence = /[.!?]$/.test(like);
  let text = like.length < SHORT_TEXT && !isSentence ? `${faker.word.adjective()} ${faker.word.noun()}` : '';
  const length = text ? 0 : like.length * (0.6 + random.next() * 0.4);
  while (text.length < length) {
    const words = Math.min(Math.max(Math.round((length - text.length) / 8), 2), random.between(6, 14));
    text += (text && ' ') + faker.lorem.sentence(words);
  }
  if (!isSentence) text = text.replace(/\.$/, '');
  if (/^\p{Lu}\S*(?: \p{Lu}\S*)+$/u.test(like)) return text.replace(/\S+/g, capitalised);
  return /^\p{Ll}/u.test(like) ? text.charAt(0).toLowerCase() + text.slice(1) : capitalised(text);
}

/** Text that stands for no value, and so stays as it is. */
export const isBlank = (value: unknown): boolean =>
  typeof value === 'string' && value.length < 8 && /^\s*(?:null|none|n\/a|-+|\?)?\s*$/i.test(value);

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The first that fits is taken. */
const KINDS: readonly TextKind[] = [
  {
    kind: 'emails',
    name: /\be? ?mail(?: address)?$/,
    looks: /^[^\s@]+@[^\s@]+\.[^\s@]+$/,
    make: (source, _, person) => `${userName(source, person())}@${source.random.pick(DOMAINS)}`,
  },
  {
    kind: 'web addresses',
    name: /\b(?:ur[li]s?|web ?site|home ?page|link)$/,
    looks: /^(?:https?:\/\/|www\.)\S+$/,
    make: webAddress,
  },
  {
    kind: 'IP addresses',
    name: /\bip(?: address)?$/,
    looks: /^(?:\d{1,3}\.){3}\d{1,3}$/,
    make: ({ random }) => `10.${random.between(0, 255)}.${random.between(0, 255)}.${random.between(1, 254)}`,
  },
  {
    kind: 'phone numbers',
    name: /(?:phone|\bmobile?|\bfax|\btel|telefon)(?: ?(?:number|no|\d))?$/,
    needs: /\d/,
    // The codes of the country and the area stay.
    make: ({ faker, random }, like) =>
      like
        ? scrambled(random, like, /^(?:\D*\d){2,5}?(?=(?:\D*\d){0,7}\D*$)/.exec(like)?.[0].length, null)
        : faker.phone.number({ style: 'national' }),
  },
  {
    kind: 'postcodes',
    name: /\b(?:zip|post(?:al)?) ?code$|\b(?:zip|plz)$/,
    make: ({ faker, random }, like) =>
      like ? scrambled(random, like, /^(?:\p{L}+-)?./u.exec(like)?.[0].length) : faker.location.zipCode(),
  },
  {
    kind: 'first names',
    name: /\b(?:(?:first|given|fore) ?name|fname|vorname|prenom|fornavn)$/,
    needs: WORDS,
    make: (_, __, person) => person().firstName,
  },
  {
    kind: 'last names',
    name: /\b(?:(?:last|family|sur) ?name|lname|nachname|apellidos?|etternavn)$/,
    needs: WORDS,
    make: (_, __, person) => person().lastName,
  },
  { kind: 'middle names', name: /\bmiddle ?name$/, needs: WORDS, make: ({ faker }) => faker.person.firstName() },
  {
    kind: 'user names',
    name: /\b(?:username|login|handle|nick ?name|screen name)$|^user name$/,
    needs: /^\S+$/,
    make: (source, _, person) => userName(source, person()),
  },
  {
    kind: 'street addresses',
    name: /(?<!\b(?:mac|ip|wallet|web) )\b(?:street|add?ress?e?|stra(?:ss|ß)e)(?: ?(?:line|name))?(?: ?\d)?$/,
    needs: /\p{L}/u,
    make: ({ faker }, like) => (like && !/\d/.test(like) ? faker.location.street() : faker.location.streetAddress()),
  },
  { kind: 'cities', name: named('cit(?:y|ie)|town|stadt|ville'), make: ({ faker }) => faker.location.city() },
  { kind: 'companies', name: named(FIRMS), needs: /^\D.*\p{L}/u, make: ({ faker }) => faker.company.name() },
  {
    kind: 'full names',
    name: new RegExp(`${named(PEOPLE).source}|\\b(?:full|display) ?name$|\\b(?:created|updated|modified) by$`),
    needs: FULL_NAME,
    make(_, like, person): string {
      const { firstName, lastName } = person();
      return like?.includes(',') ? `${lastName}, ${firstName}` : `${firstName} ${lastName}`;
    },
  },
  { kind: 'companies', name: named('customer|client'), needs: /\p{L} /u, make: ({ faker }) => faker.company.name() },
  { kind: 'job titles', name: /\b(?:job(?: title)?|occupation)$/, make: ({ faker }) => faker.person.jobTitle() },
  { kind: 'product names', name: named(GOODS), needs: /\p{Ll}{2}/u, make: ({ faker }) => faker.commerce.productName() },
  {
    kind: 'product descriptions',
    name: new RegExp(`\\b(?:${GOODS})s? description$`),
    make: ({ faker }) => faker.commerce.productDescription(),
  },
  { kind: 'countries', name: /^countr(?:y|ies) name$/, make: ({ faker }) => faker.location.country() },
  {
    kind: 'departments',
    name: /^(?:departments?|categor(?:y|ies)) name$/,
    make: ({ faker }) => faker.commerce.department(),
  },
  { kind: 'slugs', name: /\bslug$/, make: ({ faker }) => faker.lorem.slug() },
  { kind: 'pet names', name: named('pet|dog|cat|animal'), needs: WORDS, make: ({ faker }) => faker.animal.petName() },
  { kind: 'book titles', name: /\bbooks? (?:name|title)$/, make: ({ faker }) => faker.book.title() },
  { kind: 'song titles', name: /\b(?:track|song)s? (?:name|title)$/, make: ({ faker }) => faker.music.songName() },
  { kind: 'album titles', name: /\balbums? (?:name|title)$/, make: ({ faker }) => faker.music.album() },
  { kind: 'artists', name: named('artist|band'), make: ({ faker }) => faker.music.artist() },
  {
    kind: 'text',
    name: /\b(?:name|title|label|subject|description|summary|notes?|comments?|remarks?|message|body|text|content|bio)$/,
    needs: /\p{L}{2}/u,
    make: prose,
  },
];

/** `shipping address` for `shipping__address` and `ShippingAddress`. */
export const spacedName = (name: string): string =>
  name
    .replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})|[^\p{L}\p{N}]+/gu, ' ')
    .trim()
    .toLowerCase();

function kindOf({ table, name }: ColumnSamples, samples: readonly string[]): TextKind | undefined {
  const own = spacedName(name);
  const words = /^(?:name|title|label|description)$/.test(own) ? `${spacedName(table)} ${own}` : own;
  const share = (pattern: RegExp): number => samples.filter((one) => pattern.test(one)).length / samples.length;
  const fits = (pattern?: RegExp): boolean => !pattern || samples.length === 0 || share(pattern) >= 0.8;
  const usual = (kind: string): TextKind | undefined => KINDS.find((one) => one.kind === kind);
  // A person's title is a job or a salutation, and the samples have the right ones.
  if (PERSONS_TITLE.test(words)) return samples.length > 0 ? undefined : usual('job titles');
  const found =
    KINDS.find(({ looks }) => looks && share(looks) >= 0.8) ??
    KINDS.find((kind) => kind.name?.test(words.replace(/ label$/, ' name')) && fits(kind.looks) && fits(kind.needs));
  if (/ name$/.test(words) && share(FIRM) >= 0.3) return usual('companies');
  // In a table that says nothing by its name, `Ann Berg` is still a person.
  if (found?.kind === 'text' && own === 'name' && share(/^\p{Lu}\p{Ll}+ \p{Lu}[\p{L}'’-]+$/u) === 1)
    return usual('full names');
  return found ?? (share(/(?:\p{L}{2},? \p{L}*){3}\p{L}/u) >= 0.5 ? usual('text') : undefined);
}

/** Names, emails, phones, addresses, companies or prose. Undefined if the column shows no such kind. */
export function textMaker(source: Source, column: ColumnSamples): Maker | undefined {
  const samples = column.samples.slice(0, 1000).flatMap((one) => (isBlank(one) ? [] : String(one)));
  if (samples.length > 0 && samples.every((one) => GUID.test(one))) return codeMaker(source.random, samples);
  const found = kindOf(column, samples);
  if (!found) return undefined;
  const isUpper = samples.some((one) => /\p{Lu}{3}/u.test(one)) && samples.every((one) => !/\p{Ll}/u.test(one));
  return {
    kind: found.kind,
    make(like, person): string {
      const text = found.make(source, like === undefined ? undefined : String(like), person);
      return isUpper ? text.toUpperCase() : text;
    },
  };
}

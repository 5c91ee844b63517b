import fs from 'node:fs';
import { analyse } from 'chardet';
import { createDecoder } from './decode.js';

/** This many bytes of words tell as much as a whole file. */
const SAMPLE_BYTES = 32 * 1024;
/** Cut at no byte that can end a character of two bytes, read as Latin-1. */
const NOT_IN_WORD = /[^\x40-\x7e\x80-\xff]+/;
/** chardet gives this to any text that is merely valid in an encoding of two bytes. */
const MERELY_VALID = 10;

/** The letters beyond ASCII of each language that is written in Windows-1252, and of each in Windows-1250. */
const WESTERN = [
  'äöüßé',
  'æøåéü',
  'åäöé',
  'àâæçéèêëîïôœùûüÿ',
  'áéíóúñü',
  'áâãàçéêíóôõúü',
  'àèéìíïòóùúüç',
  'áéíóúýþðæöø',
  'õäöüšž',
  'áéíóúëïöüè',
];
const CENTRAL = ['ąćęłńóśźż', 'áčďéěíňóřšťúůýž', 'áäčďéíĺľňóôŕšťúýž', 'áéíóöőúüű', 'čćđšž', 'ăâîşţ'];

/** `ő`, `ű`, `č` and `ć` read as `õ`, `û`, `è` and `æ`, in places where no Western word has them. */
const CENTRAL_AS_WESTERN = /õ(?!e).*[cwxyzáé]|[cwxyzáé].*õ(?!e)|[yz]û|û[yzk]|è[aeok]|iæ/i;
/** As against marks and single letters, which is how Japanese reads in Windows-1252. */
const LATIN_WORD = /[a-z]{2}|^[a-z]’|^\p{L}+$/iu;

interface Script {
  readonly encoding: string;
  /** What chardet calls it. */
  readonly names: readonly string[];
  /** A word as this encoding's languages write them. */
  readonly word: RegExp;
  /** The bytes of its everyday characters. Most pairs of bytes are some rare character in each of these encodings. */
  readonly usual?: RegExp;
}

const SCRIPTS: readonly Script[] = [
  { encoding: 'windows-1251', names: ['windows-1251'], word: /^[а-яёіїєґўјљњђћџ]+$/i },
  { encoding: 'windows-1253', names: ['windows-1253', 'ISO-8859-7'], word: /^[ΆΈ-ώ]+$/ },
  { encoding: 'Shift_JIS', names: ['Shift_JIS'], word: /[ぁ-ヿ一-鿿！-～]/, usual: /[\x81-\x83\x88-\x98][\x40-\xfc]/ },
  { encoding: 'GBK', names: ['GB18030'], word: /[一-鿿]/, usual: /[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]/ },
  { encoding: 'Big5', names: ['Big5'], word: /[一-鿿]/, usual: /[\xa1\xa4-\xc6][\x40-\xfe]/ },
  { encoding: 'EUC-KR', names: ['EUC-KR'], word: /[가-힣]/, usual: /[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]/ },
];

/**
 * The encoding of a file that is not UTF-8, where its words tell; undefined for Windows-1252 and for a file that does
 * not tell. chardet is made for prose, and alone it takes a few Spanish names for Czech. So it only chooses among the
 * encodings in which the file has words.
 */
export async function guessEncoding(path: string): Promise<string | undefined> {
  const words = await sampleWords(path);
  const ranking = analyse(Buffer.from(words.join(' '), 'latin1'));
  const confidence = (names: readonly string[]): number =>
    ranking.find(({ name }) => names.includes(name))?.confidence ?? 0;
  const asWestern = decodeAll(words, 'windows-1252');
  const isWestern = asWestern.map((word) => isWordOf(WESTERN, word) && !CENTRAL_AS_WESTERN.test(word));
  if (share(asWestern.map((word, at) => isWestern[at] === true && LATIN_WORD.test(word))) < 0.5) {
    const fitting = SCRIPTS.filter((script) => fits(script, words));
    const [best, second] = fitting.sort((a, b) => confidence(b.names) - confidence(a.names));
    const isTold = best && confidence(best.names) > Math.max(MERELY_VALID, second ? confidence(second.names) : 0);
    if (isTold || (best && !second && words.length > 1)) return best.encoding;
  }
  const isCentral = decodeAll(words, 'windows-1250').map((word) => isWordOf(CENTRAL, word));
  const onlyCentral = words.filter((word, at) => word.length > 2 && isCentral[at] && !isWestern[at]).length;
  const onlyWestern = words.filter((_, at) => isWestern[at] && !isCentral[at]).length;
  const isRanked = confidence(['windows-1250', 'ISO-8859-2']) > confidence(['windows-1252', 'ISO-8859-1']);
  return onlyCentral > onlyWestern * 2 + (isRanked ? 0 : 1) && share(isCentral) > 0.5 ? 'windows-1250' : undefined;
}

/** The different words that hold a byte beyond ASCII, as Latin-1. */
async function sampleWords(path: string): Promise<string[]> {
  const words = new Set<string>();
  let [length, rest] = [0, ''];
  for await (const piece of fs.createReadStream(path, 'latin1') as AsyncIterable<string>) {
    // A bar after ASCII is a separator, not the end of a character.
    const parts = `${rest}${piece}`.replace(/(?<![\x80-\xff])\|/g, ' ').split(NOT_IN_WORD);
    rest = parts.pop()?.slice(0, SAMPLE_BYTES) ?? '';
    for (const word of parts.filter(isBeyondAscii)) {
      if (!words.has(word)) length += word.length;
      words.add(word);
    }
    if (length > SAMPLE_BYTES) return [...words];
  }
  return isBeyondAscii(rest) ? [...words, rest] : [...words];
}

const isBeyondAscii = (word: string): boolean => /[\x80-\xff]/.test(word);
const share = (flags: readonly boolean[]): number => flags.filter(Boolean).length / flags.length;

function decodeAll(words: readonly string[], encoding: string): string[] {
  return createDecoder(encoding)(Buffer.from(words.join('\n'), 'latin1'), true).text.split('\n');
}

/** Marks that may stand beside a word do not count: quotes, dashes, `¿`, a footnote's or a unit's raised digit. */
function isWordOf(languages: readonly string[], word: string): boolean {
  const parts = word.replace(/^[¿¡]|[¹²³ªº]$/g, '').split(/[\s@[-`{-~«»‘’“”„–—…•·´°®©™€§×]/);
  return parts.every((part) => {
    const letters = [...part.toLowerCase().replace(/[a-z]/g, '')];
    const isSign = part.length < 3 && !/\p{L}{2}/u.test(part);
    return isSign || languages.some((language) => letters.every((letter) => language.includes(letter)));
  });
}

function fits({ encoding, word, usual }: Script, words: readonly string[]): boolean {
  const decoded = decodeAll(words, encoding);
  if (decoded.some((text) => text.includes('\ufffd'))) return false;
  if (!usual) return share(decoded.map((text) => !/\p{L}/u.test(text) || isCasedWord(word, text))) >= 0.8;
  const pairs = words.join(' ').match(/[\x80-\xff]./gs) ?? [];
  const isEveryday = share(pairs.map((pair) => usual.test(pair))) >= 0.75;
  return isEveryday && share(decoded.map((text) => word.test(text) && !/[a-z]{3}/.test(text))) >= 0.6;
}

/** A capital inside a word shows the wrong alphabet. So does Greek's ΰ, which is Russian's most common letter. */
function isCasedWord(word: RegExp, text: string): boolean {
  return text.split(/\P{L}+/u).every((part) => part === '' || word.test(part)) && !/\p{Ll}\p{Lu}|ΰ|ς\p{L}/u.test(text);
}

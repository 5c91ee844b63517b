import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Faker } from '@faker-js/faker';
import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { JsonValue } from '../../base/formats/json/json.js';
import type { ColumnType } from '../../data/model/table.js';
import { Random } from './random.js';

export type Value = NonNullable<JsonValue>;

/** A column, as far as it tells what kind of values it holds. */
export interface ColumnSamples {
  readonly table: string;
  readonly name: string;
  readonly type: ColumnType;
  /** Some of its values, as they are served. There may be none. */
  readonly samples: readonly Value[];
}

/** Where made-up values come from. Faker draws from `random`, so starting that again repeats its values. */
export interface Source {
  readonly faker: Faker;
  readonly random: Random;
}

export interface Person {
  readonly firstName: string;
  readonly lastName: string;
}

/** Makes one kind of value. */
export interface Maker {
  /** As a summary names it: `first names`. */
  readonly kind: string;
  /** About how many different values it has, where that is known. */
  readonly size?: number;
  /** `like` is a real value, whose form it may take. The columns of one row share `person`, so an email fits its name. */
  make(like: Value | undefined, person: () => Person): Value;
}

function locales(): string[] {
  const folder = path.dirname(createRequire(import.meta.url).resolve('@faker-js/faker/locale/en'));
  return fs.readdirSync(folder).flatMap((file) => /^(?!base\.)(\w+)\.js$/.exec(file)?.[1] ?? []);
}

/** Loads the words of one locale, such as `de` or `pt-BR`. */
export async function openSource(locale = 'en'): Promise<Source> {
  const known = locales();
  const wanted = locale.replaceAll('-', '_').toLowerCase();
  const name =
    known.find((one) => one.toLowerCase() === wanted) ??
    known.find((one) => one === wanted.split('_')[0] || one.startsWith(`${wanted}_`));
  if (!name) throw new MockError(`There is no locale "${locale}".${suggestion(locale, known)}`);
  const { faker: usual } = (await import(`@faker-js/faker/locale/${name}`)) as { faker: Faker };
  const random = new Random().start(0);
  // The package exports its class only together with all locales.
  const faker = new (usual.constructor as typeof Faker)({
    locale: usual.rawDefinitions,
    randomizer: { next: (): number => random.next(), seed(): void {} },
  });
  // Faker counts its dates from today unless told, and the same seed must give the same values on any day.
  faker.setDefaultRefDate('2025-01-01T00:00:00Z');
  return { faker, random };
}

export function madePerson({ faker }: Source, sex?: 'female' | 'male'): Person {
  const which = sex ?? faker.person.sexType();
  return { firstName: faker.person.firstName(which), lastName: faker.person.lastName(which) };
}

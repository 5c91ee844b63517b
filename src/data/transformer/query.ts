import { spelledDatum } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';
import { type Filling, fill, type Hole, isAscii, isBlank } from '../sql/fill.js';
import { type Layout, layOut } from '../sql/layout.js';
import { ABSENT } from './body-paths.js';
import type { PlannedWrite } from './exchange.js';
import { escapeFragments, type Fragment, type Item, isRun, type Parameter, textOfItem } from './parameter.js';
import { type Placeholder, parseTemplate } from './placeholders.js';
import { compileLookup, type Incoming, type Lookup, type Scope } from './scope.js';

/** Custom parameters can give a query many forms, a list one for each length. */
const MOST_LAYOUTS = 100;

export interface Input extends Placeholder {
  /** As errors and the console name it. */
  readonly name: string;
  readonly isRaw: boolean;
  readonly lookup: Lookup;
}

export interface LaidOut {
  readonly layout: Layout;
  readonly holes: readonly Hole[];
}

type Spliced = Pick<PlannedWrite, 'pieces' | 'holes'>;

export interface Filled {
  readonly layout: Layout;
  readonly filling: Filling;
}

/** One SQL statement of a mapping, with its placeholders. */
export class Query {
  readonly inputs: readonly Input[];
  /** Input n stands between `texts` n and n + 1. */
  readonly texts: readonly string[];
  private plainLayout: Layout | undefined;
  /** The last filling in which each input was one bound value. Any other values of the same types fill it alike. */
  private usual: Filled | undefined;
  private readonly splicedLayouts = new Map<string, Layout>();

  constructor(
    source: string,
    readonly place: string,
    readonly depth: number,
    rawParameters: readonly string[],
    private readonly computedBooleans = false,
  ) {
    const { texts, placeholders } = parseTemplate(source);
    this.texts = texts;
    this.inputs = placeholders.map((placeholder) => {
      const name = placeholder.kind === 'body' ? `@{${placeholder.reference}}` : placeholder.reference;
      const isRaw = rawParameters.includes(name) || rawParameters.includes(placeholder.reference);
      return { ...placeholder, name, isRaw, lookup: compileLookup(placeholder) };
    });
  }

  fill(scope: Scope, incoming: Incoming): Filled {
    const { inputs, usual } = this;
    const parameters: (Parameter | undefined)[] = [];
    const values: Datum[] = [];
    for (const { lookup } of inputs) {
      const parameter = lookup(scope, incoming);
      const datum = ordinaryDatum(parameter);
      if (datum && datum.type === usual?.filling.values[parameters.length]?.type) values.push(datum);
      parameters.push(parameter);
    }
    if (usual && values.length === inputs.length) {
      const { key, names, slots } = usual.filling;
      return { layout: usual.layout, filling: { key, values, names, slots } };
    }
    const { layout, holes } = this.layOut(parameters);
    const filled = { layout, filling: fill(layout, holes) };
    if (layout === this.plainLayout && bindsEach(filled, parameters)) this.usual = filled;
    return filled;
  }

  /** Its text with what each placeholder gives, for SQL that is only a part of a statement. */
  parts(parameters: readonly (Parameter | undefined)[]): (string | Hole)[] {
    const filled = this.inputs.map((input, at) => {
      const part = partOf(input, parameters[at]);
      return isHole(part)
        ? [part]
        : part.map((one) => (typeof one === 'string' ? one : { name: input.name, values: [one] }));
    });
    return this.texts.flatMap((text, at) => [text, ...(filled[at] ?? [])]);
  }

  /** `parameters` has one entry for each input. */
  layOut(parameters: readonly (Parameter | undefined)[]): LaidOut {
    const parts = this.inputs.map((input, at) => partOf(input, parameters[at]));
    if (parts.every(isHole)) {
      this.plainLayout ??= layOut(this.texts, this.computedBooleans);
      return { layout: this.plainLayout, holes: parts };
    }
    const { pieces, holes } = this.splice(parts);
    const key = JSON.stringify(pieces);
    const layout = this.splicedLayouts.get(key) ?? layOut(pieces, this.computedBooleans);
    if (this.splicedLayouts.size >= MOST_LAYOUTS) this.splicedLayouts.clear();
    if (key.length < 20_000) this.splicedLayouts.set(key, layout);
    return { layout, holes };
  }

  /** With its values, as plain data that can be kept and run later. */
  bind(scope: Scope, incoming: Incoming): Spliced {
    return this.splice(this.inputs.map((input) => partOf(input, input.lookup(scope, incoming))));
  }

  /** The author's fragments join the SQL around them, and each data fragment is a hole of its own. */
  private splice(parts: readonly (Hole | readonly Fragment[])[]): Spliced {
    const pieces: string[] = [];
    const holes: Hole[] = [];
    let piece = this.texts[0] ?? '';
    for (const [at, part] of parts.entries()) {
      for (const fragment of isHole(part) ? [part] : part) {
        if (typeof fragment === 'string') piece += fragment;
        else {
          holes.push('values' in fragment ? fragment : { name: this.inputs[at]?.name ?? '', values: [fragment] });
          pieces.push(piece);
          piece = '';
        }
      }
      piece += this.texts[at + 1];
    }
    return { pieces: [...pieces, piece], holes };
  }
}

const isHole = (part: Hole | readonly Fragment[]): part is Hole => !Array.isArray(part);

const isDatum = (item: Item): item is Datum => !isRun(item);

/** The parameter's one value, if its type alone decides what the statement is. */
function ordinaryDatum(parameter: Parameter | undefined): Datum | undefined {
  const item = parameter?.length === 1 ? parameter[0] : undefined;
  if (item === undefined || isRun(item)) return undefined;
  return item.type === 'integer' || (item.type === 'text' && !isBlank(item.text) && isAscii(item)) ? item : undefined;
}

function bindsEach({ layout, filling }: Filled, parameters: readonly (Parameter | undefined)[]): boolean {
  return (
    filling.values.length === parameters.length &&
    layout.slots.every(({ position }) => position === 'value') &&
    parameters.every((parameter, at) => ordinaryDatum(parameter) === filling.values[at])
  );
}

function partOf(
  { name, fallback, escapes, isRaw }: Input,
  parameter: Parameter | undefined,
): Hole | readonly Fragment[] {
  const first = parameter?.[0];
  if (fallback !== undefined && (first === undefined || textOfItem(first) === '')) {
    return isRaw ? [fallback] : { name, values: [spelledDatum(fallback)], isDefault: true };
  }
  if (!parameter || first === undefined) return { name, values: [] };
  if (isRaw) return first === ABSENT ? { name, values: [] } : [textOfItem(first)];
  if (isRun(first) && first.length > 0) return escapes ? escapeFragments(first) : first;
  return { name, values: parameter.every(isDatum) ? parameter : parameter.filter(isDatum) };
}

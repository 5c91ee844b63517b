import { isJsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';

import { definedHeaders, safeHeaderValue } from '../../base/http/header-list.js';
import type { HeaderDefinitions } from '../../stubs/mapping.js';
import { at } from '../../stubs/matching/value-matchers/operator.js';
import { compileTemplate, type Escaping, type TemplateModel } from '../../stubs/templating/template.js';

export type Render<Output = string> = (model: TemplateModel, escaping?: Escaping) => Output;

/** Compiles the texts of one response or webhook. When it is not `enabled`, each text stands for itself. */
export class StubTemplates {
  /** Whether any text so far is a template. */
  found = false;
  readonly warnings: string[] = [];

  constructor(readonly enabled: boolean) {}

  text(place: string, source: string): Render {
    if (!this.enabled || !source.includes('{{')) return (): string => source;
    this.found = true;
    const template = at(place, () => compileTemplate(source));
    for (const name of template.unknownHelpers) this.warnings.push(`${place}: there is no template helper "${name}".`);
    return (model, escaping): string => at(place, () => template(model, escaping));
  }

  /** The values are safe to send. */
  headers(place: string, definitions: HeaderDefinitions | undefined): Render<string[]> {
    const headers = definedHeaders(definitions).map(
      ([name, value]) => [name, this.text(`${place}.${name}`, value)] as const,
    );
    return (model): string[] => headers.flatMap(([name, render]) => [name, safeHeaderValue(render(model))]);
  }

  /** Each string is a template of its own, so that whatever it prints, the whole is still JSON. */
  json(place: string, value: JsonValue): Render {
    const whole = stringifyJson(value);
    if (!this.enabled || !whole.includes('{{')) return (): string => whole;
    try {
      const render = this.jsonParts(place, value);
      return (model): string => render({ ...model, variables: new Map() });
    } catch {
      // A block may open in one string and close in another.
      return this.text(place, whole);
    }
  }

  private jsonParts(place: string, value: JsonValue): Render {
    if (typeof value === 'string') {
      const render = this.text(place, value);
      return (model): string => JSON.stringify(render(model));
    }
    if (Array.isArray(value)) {
      const items = value.map((item) => this.jsonParts(place, item));
      return (model): string => `[${items.map((item) => item(model)).join(',')}]`;
    }
    if (!isJsonObject(value)) return (): string => stringifyJson(value);
    const fields = Object.entries(value).map((field) => field.map((part) => this.jsonParts(place, part)));
    return (model): string => `{${fields.map((field) => field.map((part) => part(model)).join(':')).join(',')}}`;
  }
}

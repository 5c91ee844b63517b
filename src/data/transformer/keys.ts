import type { JsonValue } from '../../base/formats/json/json.js';

/** The keys of `transformerParameters`, once the schema has passed them. A null is as good as no key. */
export interface NodeKeys {
  readonly query?: string | readonly string[] | null;
  readonly conditionQuery?: string | readonly string[] | null;
  readonly conditions?: Readonly<Record<string, NodeKeys>> | null;
  readonly resultType?: string | null;
  readonly mask?: readonly string[] | null;
  readonly aliases?: Readonly<Record<string, AliasKeys>> | null;
  readonly subqueries?: Readonly<Record<string, NodeKeys | NodeKeys[]>> | null;
  readonly customParameters?: Readonly<Record<string, CustomParameterKeys>> | null;
  readonly includeNulls?: boolean | null;
  readonly computedBooleans?: boolean | null;
  readonly rawParameters?: readonly string[] | null;
  readonly later?: readonly LaterKeys[] | null;
}

export interface LaterKeys {
  readonly after: string;
  readonly query: string | readonly string[];
}

export interface RootKeys extends NodeKeys {
  readonly structure?: JsonValue;
  readonly noLines?: NoLinesKeys | null;
  readonly rollbackOnError?: boolean | null;
  readonly fromRow?: FromRowKeys | null;
  readonly stream?: StreamKeys | null;
}

export interface AliasKeys {
  readonly prefix?: string | null;
  readonly columns?: Readonly<Record<string, string>> | null;
}

export type CustomParameterKeys = TextActionKeys | FilterKeys | BodyRowKeys;

export interface TextActionKeys {
  readonly action: 'split' | 'replace' | 'concatenate' | 'escapeSql' | 'fromQuery';
  readonly sourceParam?: string;
  readonly regexp?: string;
  readonly replacement?: string | null;
  readonly prefix?: string | null;
  readonly separator?: string | null;
  readonly suffix?: string | null;
  readonly query?: string | readonly string[];
}

export interface FilterKeys {
  readonly action: 'filter';
  readonly table: string;
  readonly as?: string | null;
}

export interface BodyRowKeys {
  readonly action: 'values' | 'set';
  readonly table: string;
  readonly except?: readonly string[] | null;
  /** Column to SQL. */
  readonly defaults?: Readonly<Record<string, string>> | null;
  readonly clearMissing?: boolean | null;
}

export interface NoLinesKeys {
  readonly status?: number | string | null;
  readonly statusMessage?: string | null;
  readonly response?: JsonValue;
  readonly fallThrough?: boolean;
}

export interface FromRowKeys {
  readonly status?: string;
  readonly delay?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface StreamKeys {
  readonly format?: 'sse' | 'ndjson';
  /** Milliseconds, or the column that holds them. */
  readonly delay?: number | string;
  readonly event?: string;
  readonly id?: string;
}

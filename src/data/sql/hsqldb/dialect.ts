import { MockError } from '../../../base/errors/mock-error.js';
import type { Dialect, ShapedSql, Translation } from '../dialect.js';
import { installFunctions } from './runtime/install.js';
import type { Script } from './script/declarations.js';
import { parseStatement } from './syntax/parser.js';
import { renderBlock } from './translate/block.js';
import { Context } from './translate/context.js';
import { viewBlock } from './translate/from.js';
import { translateQuery } from './translate/query.js';
import { rootScope } from './translate/scope.js';
import { translateWrite } from './translate/write.js';
import { resultColumn } from './values/to-text.js';

function translate(sql: ShapedSql['sql'], context: Context): Translation {
  const statement = parseStatement(sql);
  const scope = rootScope(context);
  const translated = statement.kind === 'query' ? translateQuery(statement, scope) : translateWrite(statement, scope);
  const columns = translated.columns.map(({ label, table, value }) => resultColumn(label, table, value.type));
  return {
    sql: 'sql' in translated ? translated.sql : renderBlock(translated),
    bindings: context.bindings,
    columns: (): typeof columns => columns,
  };
}

/** Each view's column labels, or why it cannot be translated. */
function examineViews(script: Script): { labels: string[]; faults: string[] } {
  const found = { labels: [] as string[], faults: [] as string[] };
  for (const view of script.declarations) {
    if (view.kind !== 'view' || view.fault) continue;
    try {
      found.labels.push(...viewBlock(view, new Context(script, [], () => {})).columns.map(({ label }) => label));
    } catch (error) {
      if (!(error instanceof MockError)) throw error;
      found.faults.push(error.message);
    }
  }
  return found;
}

export const viewFaults = (script: Script): string[] => examineViews(script).faults;

function declaredNames(script: Script): string[] {
  const columns = script.declarations.flatMap((declared) => (declared.kind === 'table' ? declared.columns : []));
  return [
    ...new Set([...[...script.declarations, ...columns].map(({ name }) => name), ...examineViews(script).labels]),
  ];
}

export function hsqldbDialect(script: Script): Dialect {
  let names: readonly string[] | undefined;
  return {
    name: 'hsqldb',
    install: installFunctions,
    translate({ sql, parameters }, catalog): Translation {
      const requireTable = (name: string): void => {
        if (!catalog.find(name)) throw new MockError(`the table ${name} is not loaded.`);
      };
      return translate(sql, new Context(script, parameters, requireTable));
    },
    names(): readonly string[] {
      names ??= declaredNames(script);
      return names;
    },
    unquotedName: (word): string => word.toUpperCase(),
  };
}

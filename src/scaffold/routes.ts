import type { Model, TableModel } from '../data/model/model.js';
import { fitsFileName, type MappingFile, type Route } from './description.js';
import { segmentsOf } from './segments.js';

/** What can stand between the braces of a path: `Customer_ID` for `Customer ID`. */
export const pathVariable = (column: string): string => column.replace(/[^\p{L}\p{N}]+/gu, '_');

/** The usual API, as one file for each table: its list, its items, and its list under each table that it refers to. */
export function usualRoutes(model: Model): Map<TableModel, MappingFile> {
  const segments = segmentsOf(model.tables.map(({ name }) => name));
  const segmentOf = ({ name }: TableModel): string => encodeURIComponent(segments.get(name) ?? name);
  const fileOf = (table: TableModel): MappingFile => {
    const own = `/${segmentOf(table)}`;
    const parents = new Set<TableModel>();
    const nested = table.references.flatMap(({ parent, columns: [column, further], parentColumns, inverse }) => {
      if (!column || further || parentColumns[0] !== parent.key[0] || parent.key.length > 1) return [];
      const last = parents.has(parent) ? `/${encodeURIComponent(inverse)}` : own;
      parents.add(parent);
      return `/${segmentOf(parent)}/{${pathVariable(column.name)}}${last}`;
    });
    const routes = [own, `${own}/{id}`, ...nested].map((path): Route => ({ table: table.name, path }));
    return { name: fitsFileName(table.name) ? table.name : own.slice(1, 100), routes };
  };
  return new Map(model.tables.map((table) => [table, fileOf(table)]));
}

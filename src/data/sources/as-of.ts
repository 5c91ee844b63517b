import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { parseInstant } from '../../base/formats/dates/iso-input.js';
import type { Cell, Column, TableSettings, TableSource } from '../model/table.js';
import { CONFIGURATION_FILE } from './places.js';

/** In UTC, as `2030-01-31`. */
export const dayOf = (instant: number): string => new Date(instant).toISOString().slice(0, 10);

/** Gives each source whose table has `asOf` the days that its dates move between. */
export function withDateShifts(
  sources: readonly TableSource[],
  settings: Readonly<Record<string, TableSettings>>,
  startDay: string,
): TableSource[] {
  return sources.map((source) => {
    const { asOf } =
      Object.entries(settings).findLast(([key]) => key.toLowerCase() === source.name.toLowerCase())?.[1] ?? {};
    if (asOf === undefined) return source;
    const { day, except = [] } = typeof asOf === 'string' ? { day: asOf } : asOf;
    return { ...source, dateShift: { from: day, to: startDay, except } };
  });
}

export interface DateMover {
  move(cells: readonly Cell[]): readonly Cell[];
  readonly warnings: readonly string[];
}

/** Undefined for a table without `asOf`. A date or timestamp is ISO text, of which only the day changes. */
export function dateMover({ name, dateShift }: TableSource, columns: readonly Column[]): DateMover | undefined {
  if (!dateShift) return undefined;
  const place = `${CONFIGURATION_FILE}: tables.${name}.asOf`;
  const byMs = Date.parse(dateShift.to) - parseInstant(place, dateShift.from);
  const names = columns.map((column) => column.name);
  const excepted = dateShift.except.map((written) => {
    const found =
      names.find((one) => one === written) ?? names.find((one) => one.toLowerCase() === written.toLowerCase());
    if (found !== undefined) return found;
    throw new MockError(`${place}.except: there is no column "${written}".${suggestion(written, names)}`);
  });
  const moves = columns.map(({ name, type }) => (type === 'date' || type === 'timestamp') && !excepted.includes(name));

  const days = new Map<string, string>();
  const movedDay = (day: string): string => {
    const moved = new Date(Date.parse(day) + byMs);
    const year = moved.getUTCFullYear();
    // The years 1 and 9999 stand for "always" and "never".
    const result = year >= 1 && year <= 9999 && !/^(?:0001|9999)/.test(day) ? dayOf(Number(moved)) : day;
    days.set(day, result);
    return result;
  };
  const moveCell = (cell: Cell, at: number): Cell => {
    if (typeof cell !== 'string' || !moves[at % moves.length]) return cell;
    const day = cell.slice(0, 10);
    return (days.get(day) ?? movedDay(day)) + cell.slice(10);
  };
  const warning = `${place}: no column is a date or a timestamp, so nothing moves. Declare their types in tables.${name}.columns.`;
  return { move: (cells) => cells.map(moveCell), warnings: moves.includes(true) ? [] : [warning] };
}

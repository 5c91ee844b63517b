import fs from 'node:fs';
import path from 'node:path';
import type { Description } from './description.js';
import type { Folder } from './folder.js';

/** WireMock's is 5, and the lower number wins. */
const BELOW_USUAL_PRIORITY = 6;
/** What a new project has before it has anything of its own. */
const BOILERPLATE =
  /^\.|^(?:node_modules|package(?:-lock)?\.json|pnpm-lock\.yaml|yarn\.lock|(?:readme|licen[cs]e)\b.*)$/i;

/** The names in a folder, but for empty folders and boilerplate. */
export function contentsOf(folder: string): string[] {
  if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  const entries = fs.readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !BOILERPLATE.test(name));
  return entries
    .filter((entry) => !entry.isDirectory() || contentsOf(path.join(folder, entry.name)).length > 0)
    .map(({ name }) => name);
}

export const mappingFiles = ({ rootDir }: Folder): string[] => contentsOf(path.join(rootDir, 'mappings'));

/** The stubs that a folder has must go on answering as they did. */
export function besideStubs<Plan extends { readonly description: Description }>(folder: Folder, plan: Plan): Plan {
  const { description } = plan;
  const others = mappingFiles(folder).filter(
    (file) => !description.tables.some(({ name }) => name === path.parse(file).name),
  );
  if (others.length === 0)
    return {
      ...plan,
      description: { ...description, configuration: folder.configuration ? {} : { computedBooleans: true } },
    };
  const mappings = description.mappings.map((file) => ({
    ...file,
    routes: file.routes.map((route) => ({ ...route, priority: BELOW_USUAL_PRIORITY })),
  }));
  return { ...plan, description: { ...description, mappings } };
}

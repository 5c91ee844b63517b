import { messageOf } from '../../base/errors/mock-error.js';
import type { Problem } from '../../base/errors/problem.js';
import { checkFolder, type FolderCheck } from '../check-folder.js';
import type { ServiceChoice, SharedOptions } from './options.js';
import type { ServiceDefinition } from './service-definition.js';
import { checkHasFolder, problemIn, serviceOptions } from './service-options.js';
import { readServicesFile } from './services-file.js';

async function checkService(service: ServiceDefinition, shared: SharedOptions): Promise<FolderCheck> {
  try {
    checkHasFolder(service);
    return await checkFolder(serviceOptions(service, shared));
  } catch (error) {
    return { problems: [{ severity: 'error', message: messageOf(error) }], tables: 0, stubs: 0, summary: [] };
  }
}

/** Checks `wiremock.yaml`, its certificates and each service's folder, with no port. */
export async function checkServices(choice: ServiceChoice, shared: SharedOptions): Promise<FolderCheck> {
  const { services, warnings } = await readServicesFile(choice);
  const problems = warnings.map((message): Problem => ({ severity: 'warning', message }));
  const all = { problems, tables: 0, stubs: 0, summary: [] as string[] };
  for (const service of services) {
    const check = await checkService(service, shared);
    all.problems.push(...check.problems.map((problem) => problemIn(service.key, problem)));
    all.summary.push(...check.summary.map((line) => `[${service.key}] ${line}`));
    all.tables += check.tables;
    all.stubs += check.stubs;
  }
  return all;
}

import fs from 'node:fs';
import path from 'node:path';
import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { Section } from '../../base/formats/yaml/section.js';
import { profilesOf, unknownProfile } from '../../stubs/files/profiles.js';
import type { ServiceChoice } from './options.js';
import { folderOf, isGrpc, type ServiceDefinition, serviceDefinition, unknownKeysOf } from './service-definition.js';

/** Which services are meant. */
export interface ServicesFile {
  readonly services: readonly ServiceDefinition[];
  readonly warnings: readonly string[];
}

const FILE = 'wiremock.yaml';

function profileFilesIn(dir: string): string[] {
  return fs.readdirSync(dir).flatMap((name) => /^wiremock-(.+)\.yaml$/.exec(name)?.[1] ?? []);
}

function checkOverlay(base: Section, overlay: Section): void {
  for (const key of overlay.keys()) {
    if (!base.keys().includes(key))
      throw overlay.fault(key, `a profile cannot add a service to ${FILE}.${suggestion(key, base.keys())}`);
    if (!overlay.has(key))
      throw overlay.fault(key, 'a profile cannot take a service away. Choose some with --service.');
    const [was, is] = [base, overlay].map((services) => services.section(key).text('type')?.toLowerCase());
    if (overlay.section(key).keys().includes('type') && is !== was)
      throw overlay.section(key).fault('type', "a profile cannot change a service's type.");
  }
}

async function withProfile(base: Section, dir: string, profile: string): Promise<Section> {
  if (profileFilesIn(dir).includes(profile)) {
    const overlay = await Section.read(path.join(dir, `wiremock-${profile}.yaml`), `wiremock-${profile}.yaml`);
    checkOverlay(base.section('services'), overlay.section('services'));
    return base.under(overlay);
  }
  const all = base.section('services');
  const inFolders = all.keys().flatMap((key) => profilesOf(folderOf(all, key, dir)));
  if (inFolders.includes(profile)) return base;
  const places = `wiremock-${profile}.yaml, or profiles/${profile} in a service's folder`;
  throw unknownProfile(profile, [...profileFilesIn(dir), ...inFolders], places);
}

function checkPorts(services: readonly ServiceDefinition[]): void {
  const takers = new Map<number, string>();
  for (const { key, ports } of services) {
    for (const { port, place } of ports) {
      if (takers.has(port)) throw new MockError(`${place}: port ${port} is already given to "${takers.get(port)}".`);
      if (port !== 0) takers.set(port, key);
    }
  }
}

/** Reads the `wiremock.yaml` of WireMock's command line. Throws for whatever must stop the start. */
export async function readServicesFile(choice: ServiceChoice): Promise<ServicesFile> {
  const { profile, services: wanted = [] } = choice;
  const dir = path.resolve(choice.dir ?? (fs.existsSync('.wiremock') ? '.wiremock' : '.'));
  if (!fs.existsSync(path.join(dir, FILE)))
    throw new MockError(`There is no ${FILE} in ${dir}. Name its folder with --wiremock-dir.`);
  const base = await Section.read(path.join(dir, FILE), FILE);
  const root = profile === undefined ? base : await withProfile(base, dir, profile);
  const all = root.section('services');
  if (all.keys().length === 0) throw root.fault('services', 'there are none. List each by its key, with its port.');
  for (const key of wanted)
    if (!all.keys().includes(key))
      throw new MockError(`${FILE} has no service "${key}".${suggestion(key, all.keys())}`);

  const keys = all.keys().filter((key) => wanted.length === 0 || wanted.includes(key));
  const services = keys.filter((key) => !isGrpc(all, key)).map((key) => serviceDefinition(root, key, dir, profile));
  const skipped = keys
    .filter((key) => isGrpc(all, key))
    .map((key) => `${all.placeOf(key)}: gRPC is not served, so this service is skipped.`);
  if (services.length === 0) throw new MockError(`${skipped.join(' ')} No service is left.`);
  checkPorts(services);
  const served = services.map(({ key }) => key);
  return { services, warnings: [...skipped, ...unknownKeysOf(root, served)] };
}

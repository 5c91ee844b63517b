import fs from 'node:fs';
import path from 'node:path';
import { suggestion } from '../../base/errors/nearest.js';
import type { Section } from '../../base/formats/yaml/section.js';
import { VALIDATION_MODES } from '../../base/settings/options.js';
import { profilesOf } from '../../stubs/files/profiles.js';

export interface ServicePort {
  readonly port: number;
  readonly isHttps: boolean;
  /** Each `place` is where the file says so, for the start of a message. */
  readonly place: string;
}

/** One entry of `wiremock.yaml`, with its profile applied and its paths made absolute. */
export interface ServiceDefinition {
  readonly key: string;
  readonly name: string | undefined;
  readonly type: string | undefined;
  readonly description: string | undefined;
  readonly rootDir: string;
  readonly rootDirPlace: string;
  /** Only where the folder has this profile. */
  readonly profile: string | undefined;
  /** At least one, and HTTP's comes first. */
  readonly ports: readonly ServicePort[];
  readonly keyStore: { readonly file: string; readonly password?: string; readonly place: string } | undefined;
  /** The `openapi.yaml` or `.json` in the folder. */
  readonly contract: string | undefined;
  readonly validation: (typeof VALIDATION_MODES)[number] | undefined;
  readonly recordingTarget: string | undefined;
}

const SERVICE_KEYS = ['port', 'https', 'path', 'open_api', 'originals', 'type', 'name', 'description', 'cloud_id'];
const CERTIFICATE_KEYS = ['pem', 'keystore', 'password'];
const CONTRACT_NAMES = ['openapi.yaml', 'openapi.yml', 'openapi.json'];

export function isGrpc(services: Section, key: string): boolean {
  return services.section(key).text('type')?.toLowerCase() === 'grpc';
}

export function folderOf(services: Section, key: string, dir: string): string {
  return path.resolve(dir, services.section(key).text('path') || key);
}

function portIn(section: Section, isHttps: boolean): ServicePort[] {
  const text = section.text('port');
  if (text === undefined) return [];
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw section.fault('port', `must be a whole number from 0 to 65535, but is "${text}".`);
  return [{ port: Number(text), isHttps, place: section.placeOf('port') }];
}

function keyStoreIn(certificate: Section, dir: string): ServiceDefinition['keyStore'] {
  const kindsIn = (section: Section): string[] => ['pem', 'keystore'].filter((kind) => section.has(kind));
  // A profile may give the other kind than the file under it.
  const [kind, rival] = kindsIn(kindsIn(certificate.uppermost()).length > 0 ? certificate.uppermost() : certificate);
  if (rival !== undefined) throw certificate.fault(rival, 'give either pem or keystore.');
  if (kind === undefined && certificate.keys().length > 0) throw certificate.fault('pem', 'give pem or keystore.');
  if (kind === undefined) return undefined;
  const file = certificate.requiredText(kind);
  if (file.includes('-----BEGIN')) throw certificate.fault(kind, 'must name a file, and not hold its text.');
  return { file: path.resolve(dir, file), password: certificate.text('password'), place: certificate.placeOf(kind) };
}

function validationIn(openApi: Section): ServiceDefinition['validation'] {
  const text = openApi.text('validation_mode');
  const mode = VALIDATION_MODES.find((one) => one === text?.toLowerCase());
  if (text === undefined || mode) return mode;
  throw openApi.fault('validation_mode', `unknown mode "${text}".${suggestion(text, VALIDATION_MODES)}`);
}

function targetIn(originals: Section): string | undefined {
  const text = originals.text('default') || undefined;
  if (text === undefined || (/^https?:\/\//i.test(text) && URL.canParse(text))) return text;
  throw originals.fault('default', 'must be a URL that starts with http:// or https://.');
}

export function serviceDefinition(root: Section, key: string, dir: string, profile?: string): ServiceDefinition {
  const all = root.section('services');
  const service = all.section(key);
  const https = service.section('https');
  const ports = [...portIn(service, false), ...portIn(https, true)];
  const shared = root.section('global').section('https');
  const rootDir = folderOf(all, key, dir);
  return {
    key,
    name: service.text('name'),
    type: service.text('type'),
    description: service.text('description'),
    rootDir,
    rootDirPlace: service.has('path') ? service.placeOf('path') : all.placeOf(key),
    profile: profilesOf(rootDir).find((name) => name === profile),
    ports: ports.length > 0 ? ports : [{ port: 0, isHttps: false, place: all.placeOf(key) }],
    keyStore: https.has('port')
      ? (keyStoreIn(https.section('certificate'), dir) ?? keyStoreIn(shared.section('certificate'), dir))
      : undefined,
    contract: CONTRACT_NAMES.map((name) => path.join(rootDir, name)).find((file) => fs.existsSync(file)),
    validation: validationIn(service.section('open_api')),
    recordingTarget: targetIn(service.section('originals')),
  };
}

export function unknownKeysOf(root: Section, keys: readonly string[]): string[] {
  const ofHttps = (https: Section, known: readonly string[]): string[] => [
    ...https.unknownKeys(known),
    ...https.section('certificate').unknownKeys(CERTIFICATE_KEYS),
  ];
  const ofService = (service: Section): string[] => [
    ...service.unknownKeys(SERVICE_KEYS),
    ...ofHttps(service.section('https'), ['port', 'certificate']),
    ...service.section('open_api').unknownKeys(['validation_mode']),
  ];
  return [
    ...root.unknownKeys(['services', 'global', '$schema']),
    ...root.section('global').unknownKeys(['https']),
    ...ofHttps(root.section('global').section('https'), ['certificate']),
    ...keys.flatMap((key) => ofService(root.section('services').section(key))),
  ];
}

import { Command, Option } from 'commander';
import { printable } from '../base/errors/logs.js';
import { stringifyJson } from '../base/formats/json/json.js';
import { type MockOptions, resolveSettings, VALIDATION_MODES } from '../base/settings/options.js';

/** For serving and for `check`. */
export function contractFlags(): Option[] {
  return [
    new Option('--openapi <file>', 'a contract to answer from, and to hold requests and stubs to'),
    new Option('--openapi-validation <mode>', 'what becomes of a violation; soft unless given').choices(
      VALIDATION_MODES,
    ),
  ];
}

async function exportFolder({ yaml, ...options }: MockOptions & { yaml?: boolean }): Promise<void> {
  const { openFolder } = await import('../server/open-folder.js');
  const { exportContract } = await import('../protocols/openapi/export/export-contract.js');
  const { DEFAULT_SANDBOX } = await import('../sandbox/backend.js');
  const settings = resolveSettings(options);
  const { folder, sandboxes, close } = await openFolder(settings);
  try {
    const { document, omissions } = await exportContract(folder, sandboxes.get(DEFAULT_SANDBOX), settings);
    const errors = folder.problems().filter(({ severity }) => severity === 'error');
    for (const { message } of errors) console.error(`error: ${printable(message)}`);
    for (const message of omissions) console.error(`warning: ${printable(message)}`);
    const text = yaml
      ? (await import('../base/formats/yaml/write-yaml.js')).stringifyYaml(document)
      : stringifyJson(document, '  ');
    console.log(text.trimEnd());
    if (errors.length > 0) process.exitCode = 1;
  } finally {
    await close();
  }
}

export function openapiCommand(): Command {
  return new Command('openapi')
    .description("print an OpenAPI 3.1 contract for the folder's stubs")
    .option('--root-dir <dir>', 'the mock folder', '.')
    .option('--profile <name>', 'lay profiles/<name> over the folder')
    .option('--yaml', 'print YAML instead of JSON')
    .action(exportFolder);
}

// Fails if package.json names a package that nothing uses. A runtime dependency must be used by src/.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';

/** Packages that no code imports, and the reason that each is named all the same. */
const NOT_IMPORTED = {
  '@arethetypeswrong/cli': 'test/kit/packed.test.ts runs it',
  '@biomejs/biome': 'npm run lint',
  '@types/node': 'tsconfig.json',
  typescript: 'scripts/build.mjs runs it',
  'jest-diff': 'wiremock-mapper requires it, and does not say so',
};

const { dependencies, devDependencies } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

function codeIn(...paths) {
  return execFileSync('git', ['ls-files', '-z', '-co', '--exclude-standard', ...paths], { encoding: 'utf8' })
    .split('\0')
    .filter((file) => /\.([cm]?[jt]s|tsx)$|^\.ci\/[^.]+$/.test(file) && fs.existsSync(file))
    .map((file) => fs.readFileSync(file, 'utf8'))
    .join('\n');
}

/** By `import`, by a call such as `require('name')`, or by its path in node_modules. */
function isUsed(name, code) {
  const used = name.replace(/^@types\//, '').replaceAll('.', '\\.');
  return new RegExp(`(?:(?:from |import |\\()['"]|node_modules/)${used}['"/]`).test(code);
}

const unused = [
  [dependencies, codeIn('src'), 'src/'],
  [devDependencies, codeIn('src', 'test', 'scripts', '.ci', '*.config.mjs'), 'the source, tests or scripts'],
].flatMap(([packages, code, where]) =>
  Object.keys(packages)
    .filter((name) => !(name in NOT_IMPORTED) && !isUsed(name, code))
    .map((name) => `package.json: nothing in ${where} uses ${name}.`),
);
for (const line of unused) console.error(line);
process.exitCode = unused.length > 0 ? 1 : 0;

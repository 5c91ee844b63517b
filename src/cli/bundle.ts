import type Fs from 'node:fs';
import type Module from 'node:module';
import type Url from 'node:url';
import type Vm from 'node:vm';

// An `import` of one of Node's modules would also load all that it offers lazily.
const fs: typeof Fs = process.getBuiltinModule('node:fs');
const { createRequire }: typeof Module = process.getBuiltinModule('node:module');
const { fileURLToPath }: typeof Url = process.getBuiltinModule('node:url');
const { Script }: typeof Vm = process.getBuiltinModule('node:vm');

const DIST = new URL('../', import.meta.url).href;
const SOURCE = fileURLToPath(`${DIST}bundle/program.js`);
/** V8 checks its own version, but not the machine. */
const BYTECODE = fileURLToPath(`${DIST}bundle/${process.version}-${process.platform}-${process.arch}.bytecode`);

interface Exports {
  runProgram(): Promise<void>;
  /** The modules that the program names by URL. Loading those files would give it a second copy of each class. */
  readonly byUrl: Readonly<Record<string, () => unknown>>;
}

type Wrapper = (module: { exports?: Exports }, require: (name: string) => unknown, dist: string) => void;

export interface Bundle extends Exports {
  /** Writes the bytecode of all that has run so far. */
  keepBytecode(): void;
}

/**
 * Loads the command from the one file that `scripts/build-command.mjs` makes, with the bytecode that the build left if
 * this is the same Node.js. A small start takes a quarter longer without the bytecode, and three quarters longer
 * from separate modules.
 */
export function loadBundle(): Bundle {
  const cachedData = fs.existsSync(BYTECODE) ? fs.readFileSync(BYTECODE) : undefined;
  const script = new Script(fs.readFileSync(SOURCE, 'utf8'), { filename: SOURCE, cachedData });
  const requirePackage = createRequire(SOURCE);
  const module: { exports?: Exports } = {};
  const ownModule = (url: string): unknown => {
    const open = module.exports?.byUrl[url];
    if (!open)
      throw new Error(`${url} is not in the bundle. A table reader must be a file called reader.ts under src/data.`);
    return open();
  };
  const load = (name: string): unknown => (name.startsWith(DIST) ? ownModule(name) : requirePackage(name));
  (script.runInThisContext() as Wrapper)(module, load, DIST);
  return { ...(module.exports as Exports), keepBytecode: () => fs.writeFileSync(BYTECODE, script.createCachedData()) };
}

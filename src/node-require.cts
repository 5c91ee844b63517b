import vm = require('node:vm');

/**
 * Node's own `require`, for the CommonJS entry points. Jest gives a test a `require` and a `process` of its own, which
 * cannot load ES modules; Node's are in the main context.
 */
const nodeProcess = vm.runInThisContext('process') as NodeJS.Process;

export = nodeProcess.getBuiltinModule('node:module').createRequire(__filename);

import nodeRequire = require('../node-require.cjs');

export = nodeRequire('./kit/vitest-config.js') as typeof import('./vitest-config.js');

import nodeRequire = require('../node-require.cjs');

export = nodeRequire('./kit/vitest.js') as typeof import('./vitest.js');

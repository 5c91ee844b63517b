import nodeRequire = require('../node-require.cjs');

export = nodeRequire('./kit/playwright.js') as typeof import('./playwright.js');

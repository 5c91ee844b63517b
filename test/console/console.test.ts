// One test file, so that all views share one browser.
import './views/tables.js';
import './views/row-editor.js';
import './views/sql.js';
import './views/stubs.js';
import './views/endpoints.js';
import './views/unsaved.js';
import './views/requests.js';
import './views/state.js';
import './views/sandboxes.js';
import './views/contract.js';
import './views/channels.js';
import './views/traffic.js';
import './views/recorder.js';
import './views/tools.js';
import './views/team.js';
import './views/page.js';

import './styles/base.css';
import './styles/controls.css';
import './styles/layout.css';
import './styles/grid.css';
import './styles/cards.css';
import './styles/chart.css';
import './styles/relations.css';
import './styles/top-bar.css';
import './styles/narrow.css';
import { render } from 'preact';
import { App } from './app.js';
import { acceptDrops } from './import/dropped-files.js';

acceptDrops();
render(<App />, document.body);

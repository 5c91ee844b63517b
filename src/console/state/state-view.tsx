import type { VNode } from 'preact';
import { admin } from '../admin-api.js';
import type { Scenario } from '../admin-types.js';
import { Card } from '../parts/http.js';
import { ErrorNotice, ProblemNotices } from '../parts/notice.js';
import { POLL_MS, useAction, useRemote } from '../remote.js';
import type { ViewProps } from '../view.js';
import { counted } from '../wording.js';

const RESETS = [
  {
    label: 'Reset data',
    method: 'POST',
    path: 'csv/reset',
    effect: 'Undoes every write, so that the tables hold what their files do.',
  },
  {
    label: 'Reset scenarios',
    method: 'POST',
    path: 'scenarios/reset',
    effect: 'Puts every scenario back in the state Started.',
  },
  {
    label: 'Clear journal',
    method: 'DELETE',
    path: 'requests',
    effect: 'Forgets the requests so far. Verification counts from zero again.',
  },
] as const;

function Reset({ reset, onDone }: { reset: (typeof RESETS)[number]; onDone(): void }): VNode {
  const action = useAction(async () => {
    await admin(reset.method, reset.path);
    onDone();
    return true;
  });
  return (
    <div class="row">
      <span class="label">{reset.effect}</span>
      <output>{action.value && !action.busy && <span class="badge success">Done</span>}</output>
      <ErrorNotice error={action.error} />
      <button type="button" class="reset" onClick={action.start}>
        {reset.label}
      </button>
    </div>
  );
}

function StateButton({ scenario, state, onDone }: { scenario: Scenario; state: string; onDone(): void }): VNode {
  const move = useAction(() =>
    admin('PUT', `scenarios/${encodeURIComponent(scenario.name)}/state`, { state }).then(onDone),
  );
  return (
    <>
      <button type="button" aria-pressed={state === scenario.state} onClick={move.start}>
        {state}
      </button>
      <ErrorNotice error={move.error} />
    </>
  );
}

export function StateView({ folder: { problems } }: ViewProps): VNode {
  const { value, error, refresh } = useRemote(
    (signal) => admin<{ scenarios: Scenario[] }>('GET', 'scenarios', undefined, signal),
    [],
    POLL_MS,
  );
  return (
    <div class="pane">
      <div class="sheet narrow">
        <Card title="Problems">
          {problems.length === 0 && (
            <p class="remark">The tables, mappings and configuration loaded with no problem.</p>
          )}
          <ProblemNotices problems={problems} />
        </Card>
        <Card title="Scenarios">
          <ErrorNotice error={error} />
          {value?.scenarios.length === 0 && (
            <p class="remark">
              No stub has a <code>scenarioName</code>. A scenario lets one request get different answers in turn.
            </p>
          )}
          {value?.scenarios.map((scenario) => (
            <fieldset key={scenario.name} class="row" aria-label={scenario.name}>
              <span class="label">
                <strong>{scenario.name}</strong> <span class="muted">{counted(scenario.mappings.length, 'stub')}</span>
              </span>
              <span class="states">
                {[...new Set(['Started', ...scenario.possibleStates])].map((state) => (
                  <StateButton key={state} scenario={scenario} state={state} onDone={refresh} />
                ))}
              </span>
            </fieldset>
          ))}
        </Card>
        <Card title="Start again">
          {RESETS.map((reset) => (
            <Reset key={reset.path} reset={reset} onDone={refresh} />
          ))}
        </Card>
      </div>
    </div>
  );
}

import type { VNode } from 'preact';
import { useRole } from '../access/session.js';
import { admin, getting } from '../admin-api.js';
import type { Scenario } from '../admin-types.js';
import { Card } from '../parts/http.js';
import { Done, ErrorNotice, ProblemNotices } from '../parts/notice.js';
import { POLL_MS, useAction, useRemote } from '../remote.js';
import { SandboxCard } from '../sandboxes/sandbox-card.js';
import type { ViewProps } from '../view.js';
import { counted } from '../wording.js';
import { ClockCard } from './clock-card.js';
import { ServicesCard } from './services.js';

const RESETS = [
  {
    of: 'data',
    label: 'Reset data',
    method: 'POST',
    path: 'csv/reset',
    effect: 'Undoes every write, so that the tables hold what their files do.',
  },
  {
    of: 'scenarios',
    label: 'Reset scenarios',
    method: 'POST',
    path: 'scenarios/reset',
    effect: 'Puts every scenario back in the state Started.',
  },
  {
    of: 'journal',
    label: 'Clear journal',
    method: 'DELETE',
    path: 'requests',
    effect: 'Forgets the requests so far. Verification counts from zero again.',
  },
] as const;

function Reset({ reset, onDone }: { reset: (typeof RESETS)[number]; onDone(): void }): VNode {
  const action = useAction(() => admin(reset.method, reset.path).then(onDone));
  return (
    <div class="row">
      <span class="grow">{reset.effect}</span>
      <Done action={action} />
      <button type="button" class="reset" onClick={action.start}>
        {reset.label}
      </button>
      <ErrorNotice error={action.error} />
    </div>
  );
}

function StateButton({ scenario, state, onDone }: { scenario: Scenario; state: string; onDone(): void }): VNode {
  const mayEdit = useRole('editor');
  const move = useAction(() =>
    admin('PUT', `scenarios/${encodeURIComponent(scenario.name)}/state`, { state }).then(onDone),
  );
  return (
    <>
      <button type="button" disabled={!mayEdit} aria-pressed={state === scenario.state} onClick={move.start}>
        {state}
      </button>
      <ErrorNotice error={move.error} />
    </>
  );
}

export function StateView({ folder, onChanged }: ViewProps): VNode {
  const { problems } = folder;
  const { value, error, refresh } = useRemote(getting<{ scenarios: Scenario[] }>('scenarios'), [], POLL_MS);
  const scenarios = value?.scenarios ?? [];
  const mayEdit = useRole('editor');
  const changed = (): void => {
    refresh();
    onChanged();
  };
  const isUsed = { data: folder.tables.length > 0, scenarios: scenarios.length > 0, journal: true };
  return (
    <div class="pane">
      <div class="sheet narrow">
        <h1 class="unseen">State</h1>
        <Card title="Problems">
          {problems.length === 0 && (
            <p class="remark">The tables, mappings and configuration loaded with no problem.</p>
          )}
          <ProblemNotices problems={problems} />
        </Card>
        {folder.hasServices && <ServicesCard />}
        <ErrorNotice error={error} />
        {isUsed.scenarios && (
          <Card title="Scenarios">
            {scenarios.map((scenario) => (
              <fieldset key={scenario.name} class="row" aria-label={scenario.name}>
                <span class="label">
                  <strong>{scenario.name}</strong>{' '}
                  <span class="muted">{counted(scenario.mappings.length, 'stub')}</span>
                </span>
                <span class="states">
                  {[...new Set(['Started', ...scenario.possibleStates])].map((state) => (
                    <StateButton key={state} scenario={scenario} state={state} onDone={refresh} />
                  ))}
                </span>
              </fieldset>
            ))}
          </Card>
        )}
        {mayEdit && (
          <Card title="Start again">
            {RESETS.filter(({ of }) => isUsed[of]).map((reset) => (
              <Reset key={reset.path} reset={reset} onDone={changed} />
            ))}
          </Card>
        )}
        <SandboxCard folder={folder} onChanged={changed} />
        <ClockCard onChanged={onChanged} />
      </div>
    </div>
  );
}

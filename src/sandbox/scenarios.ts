import { MockError } from '../problems/mock-error.js';
import { suggestion } from '../problems/nearest.js';
import type { StubMapping } from '../stubs/mapping.js';

const STARTED = 'Started';

interface Scenario {
  state: string;
  readonly mappings: StubMapping[];
}

export interface ScenarioReport {
  readonly id: string;
  readonly name: string;
  readonly state: string;
  readonly possibleStates: readonly string[];
  readonly mappings: readonly StubMapping[];
}

function possibleStates({ mappings }: Scenario): string[] {
  const named = mappings.flatMap((mapping) => [mapping.requiredScenarioState, mapping.newScenarioState]);
  return [...new Set(named.filter((state) => state !== undefined))];
}

/** The state of each scenario. A scenario lasts as long as one of its stubs does. */
export class Scenarios {
  private readonly byName = new Map<string, Scenario>();

  join(mapping: StubMapping): void {
    if (mapping.scenarioName === undefined) return;
    const scenario = this.byName.get(mapping.scenarioName) ?? { state: STARTED, mappings: [] };
    scenario.mappings.push(mapping);
    this.byName.set(mapping.scenarioName, scenario);
  }

  leave(mapping: StubMapping): void {
    if (mapping.scenarioName === undefined) return;
    const mappings = this.byName.get(mapping.scenarioName)?.mappings ?? [];
    mappings.splice(mappings.indexOf(mapping), 1);
    if (mappings.length === 0) this.byName.delete(mapping.scenarioName);
  }

  stateOf(name: string): string | undefined {
    return this.byName.get(name)?.state;
  }

  allows({ scenarioName, requiredScenarioState }: StubMapping): boolean {
    if (scenarioName === undefined || requiredScenarioState === undefined) return true;
    return this.stateOf(scenarioName) === requiredScenarioState;
  }

  advance(mapping: StubMapping): void {
    if (mapping.scenarioName === undefined || mapping.newScenarioState === undefined) return;
    const scenario = this.byName.get(mapping.scenarioName);
    if (scenario && this.allows(mapping)) scenario.state = mapping.newScenarioState;
  }

  setState(name: string, state: string = STARTED): void {
    const scenario = this.byName.get(name);
    if (!scenario) throw new MockError(`There is no scenario "${name}".${suggestion(name, this.byName.keys())}`, 404);
    const states = [STARTED, ...possibleStates(scenario)];
    if (!states.includes(state)) {
      throw new MockError(`Scenario "${name}" has no state "${state}".${suggestion(state, states)}`, 422);
    }
    scenario.state = state;
  }

  reset(): void {
    for (const scenario of this.byName.values()) scenario.state = STARTED;
  }

  report(): ScenarioReport[] {
    return [...this.byName].map(([name, scenario]) => ({
      id: name,
      name,
      state: scenario.state,
      possibleStates: possibleStates(scenario),
      mappings: scenario.mappings,
    }));
  }
}

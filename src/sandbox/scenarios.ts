import { MockError } from '../base/errors/mock-error.js';
import { suggestion } from '../base/errors/nearest.js';
import type { StubMapping } from '../stubs/mapping.js';
import type { ScenarioStates } from '../stubs/stub.js';
import type { Records } from './records.js';

const STARTED = 'Started';

/** Which stubs belong to which scenario. */
export interface ScenarioMembers {
  scenarioNames(): string[];
  mappingsOf(scenario: string): StubMapping[];
}

export interface ScenarioReport {
  readonly id: string;
  readonly name: string;
  readonly state: string;
  readonly possibleStates: readonly string[];
  readonly mappings: readonly StubMapping[];
}

function possibleStates(mappings: readonly StubMapping[]): string[] {
  const named = mappings.flatMap((mapping) => [mapping.requiredScenarioState, mapping.newScenarioState]);
  return [...new Set(named.filter((state) => state !== undefined))];
}

/** The state of each scenario. A scenario lasts as long as one of its stubs does. */
export class Scenarios implements ScenarioStates {
  constructor(
    private readonly states: Records<string>,
    private readonly members: ScenarioMembers,
  ) {}

  get haveMoved(): boolean {
    return this.states.all.size > 0;
  }

  stateOf(name: string): string | undefined {
    return this.members.mappingsOf(name).length > 0 ? (this.states.get(name) ?? STARTED) : undefined;
  }

  allows({ scenarioName, requiredScenarioState }: StubMapping): boolean {
    if (scenarioName === undefined || requiredScenarioState === undefined) return true;
    return (this.states.get(scenarioName) ?? STARTED) === requiredScenarioState;
  }

  advance(mapping: StubMapping): void {
    const { scenarioName, newScenarioState } = mapping;
    if (scenarioName !== undefined && newScenarioState !== undefined && this.allows(mapping))
      this.states.set(scenarioName, newScenarioState);
  }

  setState(name: string, state: string = STARTED): void {
    const mappings = this.members.mappingsOf(name);
    if (mappings.length === 0)
      throw new MockError(`There is no scenario "${name}".${suggestion(name, this.members.scenarioNames())}`, 404);
    const states = [STARTED, ...possibleStates(mappings)];
    if (!states.includes(state))
      throw new MockError(`Scenario "${name}" has no state "${state}".${suggestion(state, states)}`, 422);
    this.states.set(name, state);
  }

  /** Forgets the state of each scenario that has no stub left. */
  prune(): void {
    for (const name of [...this.states.all.keys()]) if (this.stateOf(name) === undefined) this.states.delete(name);
  }

  reset(): void {
    this.states.clear();
  }

  report(): ScenarioReport[] {
    return this.members.scenarioNames().map((name) => {
      const mappings = this.members.mappingsOf(name);
      const state = this.states.get(name) ?? STARTED;
      return { id: name, name, state, possibleStates: possibleStates(mappings), mappings };
    });
  }
}

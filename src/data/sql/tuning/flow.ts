import { BRANCHES, type Instruction } from './bytecode.js';

/** Following a larger program would itself hold up other requests. */
const MOST_STEPS = 20_000;

/** An instruction as one chain of calls reaches it. A subroutine has its own steps for each caller. */
export interface Step {
  readonly id: number;
  readonly address: number;
  readonly instruction: Instruction;
  readonly next: Step[];
}

/** Where each running subroutine returns to, by its register. */
type Calls = Readonly<Record<number, number>>;
type Place = readonly [address: number, calls: Calls];

function without(calls: Calls, register: number): Calls {
  return register in calls ? Object.fromEntries(Object.entries(calls).filter(([key]) => +key !== register)) : calls;
}

/** A coroutine counts as a subroutine that makes all of its rows, which its reader then takes one by one. */
function placesAfter({ name, p1, p2, p3 }: Instruction, [address, calls]: Place): Place[] {
  const at = (target: number): Place => [target, calls];
  const next = address + 1;
  switch (name) {
    case 'Halt':
      return [];
    case 'Init':
    case 'Goto':
      return [at(p2)];
    case 'Jump':
      return [p1, p2, p3].map(at);
    case 'Gosub':
      return [[p2, { ...calls, [p1]: next }]];
    case 'InitCoroutine':
      return [at(p2 || next), [p3, { ...calls, [p1]: p2 || next }]];
    case 'Return':
    case 'EndCoroutine':
      return [[calls[p1] ?? next, without(calls, p1)]];
    // A subroutine can also be entered from above. These then make its `Return` do nothing.
    case 'BeginSubrtn':
    case 'Integer':
      return [[next, without(calls, p2)]];
    default:
      return BRANCHES.has(name) && p2 > 0 ? [at(next), at(p2)] : [at(next)];
  }
}

/** Every way through the program, whatever the data. Undefined if there are too many. */
export function flowOf(program: readonly Instruction[]): Step[] | undefined {
  const steps: Step[] = [];
  const places: Place[] = [];
  const byCalls = new Map<Calls, Map<number, Step>>();
  const bySpelling = new Map<string, Map<number, Step>>();
  const stepAt = (place: Place): Step[] => {
    const [address, calls] = place;
    const instruction = program[address];
    if (!instruction) return [];
    let known = byCalls.get(calls);
    if (!known) {
      const spelling = JSON.stringify(calls);
      known = bySpelling.get(spelling) ?? new Map<number, Step>();
      bySpelling.set(spelling, known);
      byCalls.set(calls, known);
    }
    let step = known.get(address);
    if (!step) {
      step = { id: steps.length, address, instruction, next: [] };
      known.set(address, step);
      steps.push(step);
      places.push(place);
    }
    return [step];
  };
  stepAt([0, {}]);
  for (const step of steps) {
    if (steps.length > MOST_STEPS) return undefined;
    for (const place of placesAfter(step.instruction, places[step.id] as Place)) step.next.push(...stepAt(place));
  }
  return steps;
}

/** Ways that are taken once for each run of the loop around them, though they lead backwards. */
export function goesBackOnce(program: readonly Instruction[], { address, instruction }: Step, to: Step): boolean {
  const { name, p3 } = instruction;
  // `NULLS LAST` reads an index in two passes.
  if (name === 'DecrJumpZero') return to.address < address;
  // An outer join that found no match goes back for one row of nulls.
  const nullsFollow = (): boolean => [1, 2].some((by) => program[address + by]?.name === 'NullRow');
  return name === 'IfPos' && p3 === 0 && to.address === address + 1 && nullsFollow();
}

/** The groups of steps that can follow each other for ever when only the open ways are taken (Tarjan's algorithm). */
export function cyclesIn(steps: readonly Step[], isOpen: (from: Step, to: Step) => boolean): Step[][] {
  const done = steps.length + 1;
  const lowest = new Int32Array(steps.length);
  const visited: Step[] = [];
  const path: { readonly step: Step; readonly depth: number; tried: number }[] = [];
  const cycles: Step[][] = [];
  const enter = (step: Step): void => {
    const depth = visited.push(step);
    lowest[step.id] = depth;
    path.push({ step, depth, tried: 0 });
  };
  for (const start of steps) {
    if (lowest[start.id] === 0) enter(start);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const { step, depth } = top;
      const to = step.next[top.tried];
      if (!to) {
        path.pop();
        if (lowest[step.id] !== depth) continue;
        const group = visited.splice(depth - 1);
        for (const { id } of group) lowest[id] = done;
        if (group.length > 1 || (step.next.includes(step) && isOpen(step, step))) cycles.push(group);
      } else if (!isOpen(step, to)) top.tried++;
      else if (lowest[to.id] === 0) enter(to);
      else {
        lowest[step.id] = Math.min(lowest[step.id] ?? done, lowest[to.id] ?? done);
        top.tried++;
      }
    }
  }
  return cycles;
}

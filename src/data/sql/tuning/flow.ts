import { BRANCHES, type Instruction } from './bytecode.js';

/** Following a larger program would itself hold up other requests. */
const MOST_VERTICES = 20_000;

/** A vertex of a program's control-flow graph: an instruction, once for each chain of calls that reaches it. */
export interface Vertex {
  readonly id: number;
  readonly address: number;
  readonly instruction: Instruction;
  readonly next: Vertex[];
}

/** Where each running subroutine returns to, by its register. */
type Calls = Readonly<Record<number, number>>;
type State = readonly [address: number, calls: Calls];

function without(calls: Calls, register: number): Calls {
  return register in calls ? Object.fromEntries(Object.entries(calls).filter(([key]) => +key !== register)) : calls;
}

/** A coroutine counts as a subroutine that makes all of its rows, which its reader then takes one by one. */
function statesAfter({ name, p1, p2, p3 }: Instruction, [address, calls]: State): State[] {
  const at = (target: number): State => [target, calls];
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

/** The program's control-flow graph. Undefined if it is too large. */
export function flowOf(program: readonly Instruction[]): Vertex[] | undefined {
  const vertices: Vertex[] = [];
  const states: State[] = [];
  const byCalls = new Map<Calls, Map<number, Vertex>>();
  const bySpelling = new Map<string, Map<number, Vertex>>();
  const vertexAt = (state: State): Vertex[] => {
    const [address, calls] = state;
    const instruction = program[address];
    if (!instruction) return [];
    let known = byCalls.get(calls);
    if (!known) {
      const spelling = JSON.stringify(calls);
      known = bySpelling.get(spelling) ?? new Map<number, Vertex>();
      bySpelling.set(spelling, known);
      byCalls.set(calls, known);
    }
    let vertex = known.get(address);
    if (!vertex) {
      vertex = { id: vertices.length, address, instruction, next: [] };
      known.set(address, vertex);
      vertices.push(vertex);
      states.push(state);
    }
    return [vertex];
  };
  vertexAt([0, {}]);
  for (const vertex of vertices) {
    if (vertices.length > MOST_VERTICES) return undefined;
    for (const state of statesAfter(vertex.instruction, states[vertex.id] as State))
      vertex.next.push(...vertexAt(state));
  }
  return vertices;
}

/** Whether the edge jumps backwards without making a loop: it is taken once for each run of the loop around it. */
export function goesBackOnce(program: readonly Instruction[], { address, instruction }: Vertex, to: Vertex): boolean {
  const { name, p3 } = instruction;
  // `NULLS LAST` reads an index in two passes.
  if (name === 'DecrJumpZero') return to.address < address;
  // An outer join that found no match goes back for one row of nulls.
  const nullsFollow = (): boolean => [1, 2].some((by) => program[address + by]?.name === 'NullRow');
  return name === 'IfPos' && p3 === 0 && to.address === address + 1 && nullsFollow();
}

/** The cycles (strongly connected components, by Tarjan's algorithm) of the graph that has only the open edges. */
export function cyclesIn(vertices: readonly Vertex[], isOpen: (from: Vertex, to: Vertex) => boolean): Vertex[][] {
  const done = vertices.length + 1;
  const lowest = new Int32Array(vertices.length);
  const visited: Vertex[] = [];
  const path: { readonly vertex: Vertex; readonly depth: number; tried: number }[] = [];
  const cycles: Vertex[][] = [];
  const enter = (vertex: Vertex): void => {
    const depth = visited.push(vertex);
    lowest[vertex.id] = depth;
    path.push({ vertex, depth, tried: 0 });
  };
  for (const start of vertices) {
    if (lowest[start.id] === 0) enter(start);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const { vertex, depth } = top;
      const to = vertex.next[top.tried];
      if (!to) {
        path.pop();
        if (lowest[vertex.id] !== depth) continue;
        const group = visited.splice(depth - 1);
        for (const { id } of group) lowest[id] = done;
        if (group.length > 1 || (vertex.next.includes(vertex) && isOpen(vertex, vertex))) cycles.push(group);
      } else if (!isOpen(vertex, to)) top.tried++;
      else if (lowest[to.id] === 0) enter(to);
      else {
        lowest[vertex.id] = Math.min(lowest[vertex.id] ?? done, lowest[to.id] ?? done);
        top.tried++;
      }
    }
  }
  return cycles;
}

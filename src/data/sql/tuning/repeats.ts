import { ADVANCES, INSERTS, type Instruction, names } from './bytecode.js';
import { cyclesIn, goesBackOnce, type Vertex } from './flow.js';
import { ROWS_PER_CHECK } from './time-guards.js';

const REPOSITIONS = names('Rewind Last Sort SorterSort SeekGE SeekGT SeekLE SeekLT SeekRowid NotExists');
const EMPTIES = names('OpenEphemeral OpenAutoindex SorterOpen ResetSorter');

type Test = (instruction: Instruction) => boolean;

const holds = (vertices: readonly Vertex[], test: Test): boolean =>
  vertices.some(({ instruction }) => test(instruction));

/** Answers questions on how often a program's instructions can run. */
export class Repeats {
  private readonly cycles: readonly Vertex[][];

  constructor(
    private readonly program: readonly Instruction[],
    private readonly flow: readonly Vertex[],
  ) {
    this.cycles = this.avoiding(() => false);
  }

  /** Whether it is one of those with which a window goes through a partition. */
  isWindowCursor(cursor: number): boolean {
    const owner = this.ownerOf(cursor);
    return (
      this.program.some(({ name, p1 }) => name === 'ResetSorter' && p1 === owner) &&
      this.program.some(({ name, p2 }) => name === 'OpenDup' && p2 === owner)
    );
  }

  /** Whether the cursor can go through the same rows again. */
  revisits(cursor: number): boolean {
    // A window's cursors are rewound for the first row of a partition only, which no flow shows.
    const spared = this.isWindowCursor(cursor) ? 'Rewind' : undefined;
    const goesBack: Test = ({ name, p1 }) => p1 === cursor && REPOSITIONS.has(name) && name !== spared;
    const doesBoth = (cycle: readonly Vertex[]): boolean =>
      holds(cycle, goesBack) && holds(cycle, ({ name, p1 }) => p1 === cursor && ADVANCES.has(name));
    return this.cycles.some(doesBoth) && this.whileKept(cursor).some(doesBoth);
  }

  /** The rows of a temporary table, if no loop fills it. */
  fixedSizeOf(cursor: number): number | undefined {
    const owner = this.ownerOf(cursor);
    const fills: Test = ({ name, p1 }) => INSERTS.has(name) && this.ownerOf(p1) === owner;
    return holds(this.whileKept(cursor).flat(), fills) ? undefined : this.program.filter(fills).length;
  }

  /** Whether the register counts down from a small number in the statement's text. */
  startsSmall(register: number): boolean {
    const start = this.program.find(({ name, p2 }) => name === 'Integer' && p2 === register)?.p1 ?? -1;
    return start >= 0 && start <= ROWS_PER_CHECK;
  }

  isSetOnce(register: number): boolean {
    return !holds(this.cycles.flat(), ({ name, p2 }) => name === 'Integer' && p2 === register);
  }

  /** The cursor that made the temporary table which this one reads. */
  private ownerOf(cursor: number): number {
    return this.program.find(({ name, p1 }) => name === 'OpenDup' && p1 === cursor)?.p2 ?? cursor;
  }

  /** What can repeat without the cursor's table being emptied. */
  private whileKept(cursor: number): Vertex[][] {
    const owner = this.ownerOf(cursor);
    return this.avoiding(({ name, p1 }) => EMPTIES.has(name) && p1 === owner);
  }

  private avoiding(isAvoided: Test): Vertex[][] {
    const isOpen = (from: Vertex, to: Vertex): boolean => {
      const isFirstTime = from.instruction.name === 'Once' && to.address === from.address + 1;
      return !isFirstTime && !isAvoided(from.instruction) && !goesBackOnce(this.program, from, to);
    };
    return cyclesIn(this.flow, isOpen);
  }
}

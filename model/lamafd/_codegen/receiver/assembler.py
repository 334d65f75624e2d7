"""Turns a program on `Scalars` into the instructions of the processor in `measure`.

The processor starts one operation and stores one result in each cycle, and never waits. So an
instruction names both, and the order chosen here is what keeps a value from being read too soon.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from heapq import heapify, heappop, heappush

from lamafd._receiver.scalars import CORDIC_STEPS, QUOTIENT_BITS, Lookup, raw


class Operation(IntEnum):
    IDLE = 0
    ADD = 1
    SUBTRACT = 2
    TURN_BACK = 3
    LEAST = 4
    MOST = 5
    IF_NEGATIVE = 6
    MOVE = 7
    MULTIPLY = 8
    DIVIDE = 9
    LOOK_UP = 10
    POLAR = 11
    PHASOR = 12
    GIVE = 13  # the second operand is the number of a result
    FINISH = 14


class Unit(IntEnum):
    """Where a result comes from."""

    NONE = 0
    ALU = 1
    PRODUCT = 2
    QUOTIENT = 3
    TABLE = 4
    SIZE = 5
    ANGLE = 6
    COSINE = 7
    SINE = 8


# The cycles from an instruction to the one that stores its result.
READY = {
    Unit.ALU: 2,
    Unit.PRODUCT: 4,
    Unit.QUOTIENT: QUOTIENT_BITS + 2,
    Unit.TABLE: 4,
    Unit.SIZE: CORDIC_STEPS + 2,
    Unit.ANGLE: CORDIC_STEPS + 3,
    Unit.COSINE: 5,
    Unit.SINE: 6,
}
STORE_CYCLES = 2  # from there to the first instruction that may read it


@dataclass
class Instruction:
    operation: Operation = Operation.IDLE
    first: int = 0  # a register
    second: int = 0  # a register, or with `immediate` a value in LSBs
    immediate: bool = False
    unit: Unit = Unit.NONE
    destination: int = 0


@dataclass(eq=False)
class Value:
    assembler: "Assembler"
    unit: Unit = Unit.NONE
    readers: list["_Task"] = field(default_factory=list)
    stored: int | None = None  # the cycle
    register: int = 0

    def __add__(self, other: "Value | float") -> "Value":
        return self.assembler.emit(Operation.ADD, self, other)[0]

    def __sub__(self, other: "Value | float") -> "Value":
        return self.assembler.emit(Operation.SUBTRACT, self, other)[0]


@dataclass(eq=False)
class _Task:
    operation: Operation
    first: Value | None
    second: Value | int
    results: list[Value]
    cycle: int = 0

    @property
    def operands(self) -> list[Value]:
        return [each for each in (self.first, self.second) if isinstance(each, Value)]


class Assembler:
    """The `inputs` are in the first registers when the program starts."""

    def __init__(self, inputs: int) -> None:
        self.inputs = [Value(self, stored=-STORE_CYCLES, register=n) for n in range(inputs)]
        self.table: list[int] = []  # all the program's tables, in LSBs
        self._starts: dict[Lookup, int] = {}
        self._tasks: list[_Task] = []

    def emit(
        self, operation: Operation, first: Value | None, second: Value | float, *units: Unit
    ) -> list[Value]:
        results = [Value(self, unit) for unit in units or (Unit.ALU,)]
        operand = second if isinstance(second, Value) else raw(second)
        self._add(_Task(operation, first, operand, results))
        return results

    def constant(self, value: float) -> Value:
        return self.emit(Operation.MOVE, None, value)[0]

    def times(self, a: Value, b: Value | float) -> Value:
        return a if b == 1 else self.emit(Operation.MULTIPLY, a, b, Unit.PRODUCT)[0]

    def least(self, a: Value, b: Value | float) -> Value:
        return self.emit(Operation.LEAST, a, b)[0]

    def most(self, a: Value, b: Value | float) -> Value:
        return self.emit(Operation.MOST, a, b)[0]

    def if_negative(self, condition: Value, value: Value | float) -> Value:
        return self.emit(Operation.IF_NEGATIVE, condition, value)[0]

    def turned_back(self, a: Value, b: Value) -> Value:
        return self.emit(Operation.TURN_BACK, a, b)[0]

    def quotient(self, part: Value, whole: Value) -> Value:
        return self.emit(Operation.DIVIDE, part, whole, Unit.QUOTIENT)[0]

    def polar(self, re: Value, im: Value) -> tuple[Value, Value]:
        size, angle = self.emit(Operation.POLAR, re, im, Unit.SIZE, Unit.ANGLE)
        return size, angle

    def phasor(self, turns: Value) -> tuple[Value, Value]:
        cosine, sine = self.emit(Operation.PHASOR, turns, 0, Unit.COSINE, Unit.SINE)
        return cosine, sine

    def lookup(self, table: Lookup, count: Value) -> Value:
        if table not in self._starts:
            self._starts[table] = len(self.table)
            self.table += [raw(table.entry(n)) for n in range(table.entries)]
        entry = Value(self, Unit.TABLE)
        self._add(_Task(Operation.LOOK_UP, count, self._starts[table], [entry]))
        return entry

    def assemble(self, results: list[Value]) -> list[Instruction]:
        """It starts with an idle instruction, at which the processor rests."""
        for number, value in enumerate(results):
            self._add(_Task(Operation.GIVE, value, number, []))
        program = [Instruction() for _ in range(self._schedule())]
        self._choose_registers()
        for task in self._tasks:
            own, second = program[task.cycle], task.second
            own.operation, own.first = task.operation, task.first.register if task.first else 0
            own.immediate = not isinstance(second, Value)
            own.second = second.register if isinstance(second, Value) else second
            for value in task.results:
                if value.readers:
                    storing = program[task.cycle + READY[value.unit]]
                    storing.unit, storing.destination = value.unit, value.register
        return [Instruction(), *program, Instruction(Operation.FINISH)]

    def _add(self, task: _Task) -> None:
        self._tasks.append(task)
        for value in task.operands:
            value.readers.append(task)

    def _schedule(self) -> int:
        """In each cycle, starts the task with the longest way to the end. Returns the cycles."""
        way: dict[_Task, int] = {}
        for task in reversed(self._tasks):
            later = (READY[v.unit] + STORE_CYCLES + way[t] for v in task.results for t in v.readers)
            way[task] = max(later, default=0)
        waiting = sorted(self._tasks, key=lambda task: -way[task])
        taken: set[int] = set()  # the cycles that store a result
        cycle = divider_free = 0
        while waiting:
            for task in waiting:
                stores = {cycle + READY[value.unit] for value in task.results}
                divides = task.operation == Operation.DIVIDE
                if (
                    all(
                        v.stored is not None and v.stored + STORE_CYCLES <= cycle
                        for v in task.operands
                    )
                    and not stores & taken
                    and not (divides and cycle < divider_free)
                ):
                    task.cycle, taken = cycle, taken | stores
                    divider_free = cycle + QUOTIENT_BITS if divides else divider_free
                    for value in task.results:
                        value.stored = cycle + READY[value.unit]
                    waiting.remove(task)
                    break
            cycle += 1
        return cycle

    def _choose_registers(self) -> None:
        """Each value gets the lowest one whose last reader has started."""

        def last_read(value: Value) -> int:
            return max((task.cycle for task in value.readers), default=-1)

        values = [value for task in self._tasks for value in task.results if value.readers]
        busy = [(last_read(value), value.register) for value in self.inputs]
        free = list(range(len(self.inputs), len(self.inputs) + len(values)))
        heapify(busy)
        for value in sorted(values, key=lambda value: value.stored or 0):
            while busy and busy[0][0] < (value.stored or 0):
                heappush(free, heappop(busy)[1])
            value.register = heappop(free)
            heappush(busy, (last_read(value), value.register))

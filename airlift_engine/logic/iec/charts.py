"""Checks and translates a sequential function chart.

In each cycle, as in matiec: the steps' times advance, all transitions are tested, those that hold fire together, and
then the active actions run in the order in which they are declared. An action does not run once more when it ends.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from lark import Token

from airlift_engine.logic.iec.datatypes import BOOL, TIME, Kind, Member, Type
from airlift_engine.logic.iec.expressions import reference_to
from airlift_engine.logic.iec.literals import integer
from airlift_engine.logic.iec.parser import Node, short, where
from airlift_engine.logic.iec.scope import unknown
from airlift_engine.logic.iec.source import Mistake, Place
from airlift_engine.logic.iec.statements import Statements
from airlift_engine.logic.iec.values import Misuse, number, settled

_UNTIMED, _TIMED = ("N", "R", "S", "P", "P0", "P1"), ("L", "D", "SD", "DS", "SL")
_SHARERS_COMPARED = 100
_NEVER = replace(TIME, initial=(-1,))


def _record(name: str, shown: int, **types: Type) -> Type:
    members = {
        key: Member(key, type, "VAR", Place("", 0), index=index, hidden=index >= shown)
        for index, (key, type) in enumerate(types.items())
    }
    return Type(name, Kind.STRUCT, members=members, size=len(members), depth=1)


STEP = _record("a step", 2, X=BOOL, T=TIME, SINCE=_NEVER)
_ACTION = _record("an action", 0, STORED=BOOL, SET_AT=_NEVER, RESET_AT=_NEVER)


def chart_state(chart: Node) -> Iterator[Member]:
    """What an instance holds for its chart: the steps, and what is stored for each action."""
    actions: dict[str, Place] = {}
    for step in _parts(chart, "step"):
        word, name, *associations = step.children
        type = replace(STEP, initial=(((0, 1, True),),)) if word.type == "INITIAL_STEP" else STEP
        yield Member(str(name), type, "STEP", where(name), constant=True)
        actions |= {node.children[0].upper(): where(node) for node in associations}
    for key, place in actions.items():
        yield Member(f"{key} action", _ACTION, "STEP", place, hidden=True)


def _parts(chart: Node, kind: str) -> list[Node]:
    return [node for node in chart.children if node.data == kind]


class Chart:
    """Writes one chart. In the code, `was3` and `is3` say whether the step at index 3 was active and now is."""

    def __init__(self, writer: Statements, node: Node) -> None:
        self._writer, self._node = writer, node
        self._steps = {key: member for key, member in writer.names.items() if member.type.members is STEP.members}
        self._flags: dict[Member, int | None] = {}
        self._links: set[tuple[Member, Member]] = set()  # from step to step

    def write(self) -> None:
        """Write one cycle of the chart."""
        writer, steps = self._writer, _parts(self._node, "step")
        if not any(step.children[0].type == "INITIAL_STEP" for step in steps):
            raise Mistake(where(self._node), "the chart has no INITIAL_STEP")
        for step in self._steps.values():
            with writer.under(f"if is{step.index} := (was{step.index} := {step.code}[0]):", step.place):
                self._flags[step] = writer.mark("step", step.place, step.name)
                if step.type.initial:
                    writer.write(f"if {step.code}[2] < 0: {step.code}[2] = NOW", step.place)
                writer.write(f"{step.code}[1] = NOW - {step.code}[2]", step.place)
        self._transitions()
        self._actions(steps)
        writer.cost += len(self._node.children)

    def _named_steps(self, node: Node) -> list[Member]:
        for name in node.children:
            if name.upper() not in self._steps:
                raise unknown("there is no step", name, (step.name for step in self._steps.values()))
        return [self._steps[name.upper()] for name in node.children]

    def _transitions(self) -> None:
        """One with a priority takes its steps at once, so that no later one can fire from them."""
        writer, fired = self._writer, []
        for node in sorted(_parts(self._node, "transition"), key=_priority):
            _, _, _, priority, before, after, condition = node.children
            sources, targets, name = self._named_steps(before), self._named_steps(after), writer.coder.temporary()
            test = " and ".join([*(f"is{step.index}" for step in sources), writer.value(condition, BOOL).code])
            leave = "; ".join(f"is{step.index} = {step.code}[0] = False" for step in sources)
            writer.write(f"if {name} := {test}: {leave}" if priority else f"{name} = {test}", where(condition))
            self._links.update(itertools.product(sources, targets))
            fired.append((name, where(node), leave, sources, targets))
        if not fired:
            return
        with writer.under(f"if {' or '.join(name for name, *_ in fired)}:", where(self._node)):
            for name, place, leave, _, _ in fired:
                writer.write(f"if {name}: {leave}", place)
            for name, place, _, sources, targets in fired:
                with writer.under(f"if {name}:", place):
                    ends = (", ".join(step.name for step in steps) for steps in (sources, targets))
                    writer.mark("transition", place, " -> ".join(ends))
                    for step in targets:
                        enter = f"{step.code}[:] = True, 0, NOW; is{step.index} = True; C[{self._flags[step]}] = 1"
                        writer.write(enter, place)

    def _actions(self, steps: list[Node]) -> None:
        writer = self._writer
        bodies: dict[str, Node] = {}
        for node in _parts(self._node, "action"):
            if bodies.setdefault(node.children[0].upper(), node) is not node:
                raise Mistake(where(node), f"the action {short(node.children[0])} is declared twice")
        uses = defaultdict(list)
        for step in steps:
            for node in step.children[2:]:
                uses[node.children[0].upper()].append((self._steps[step.children[1].upper()], node))
        active = {key: self._control(key, associations, bodies) for key, associations in uses.items()}
        for key, node in bodies.items():
            with writer.under(f"if {active.get(key, 'False')}:", where(node)):
                writer.statements(node.children[1].children)

    def _control(self, key: str, associations: list[tuple[Member, Node]], bodies: dict[str, Node]) -> str:
        """Write what decides whether an action is active, and return the name that holds the answer."""
        writer, name = self._writer, associations[0][1].children[0]
        state, place = writer.names[f"{key} ACTION"].code, where(name)
        self._note_sharing(associations)
        terms: dict[str, list[str]] = defaultdict(list)
        timers = []
        for step, node in associations:
            with writer.scope.inside(node):
                timers += [(line, where(node)) for line in self._qualify(step, node, state, terms)]
        on, set_, reset = (writer.coder.temporary() for _ in range(3))
        for effect, slot in (("set", 1), ("expire", 2)):
            if terms[f"{effect} later"]:
                due = writer.coder.temporary()
                writer.write(f"if {due} := 0 <= {state}[{slot}] <= NOW: {state}[{slot}] = -1", place)
                terms[effect].append(due)
        for line, line_place in timers:
            writer.write(line, line_place)
        writer.write(f"{on} = {_any(terms['on'])}", place)
        if stores := any(terms[effect] for effect in ("set", "reset", "expire")):
            writer.write(f"if {set_} := {_any(terms['set'])}: {state}[0] = True", place)
            writer.write(f"if {reset} := {_any(terms['reset'])}: {state}[:] = False, -1, -1", place)
            if terms["expire"]:
                writer.write(f"if {_any(terms['expire'])}: {state}[0] = False", place)
        if key in bodies:
            return f"({on} or {state}[0]) and not {reset}" if stores else on
        raise_, lower = self._boolean(name, bodies)
        ends = _any([*terms["off"], *terms["expire"]])
        if stores:
            writer.write(f"if {reset}: {lower}", place)
            writer.write(f"elif {on} or {set_} and {state}[0]: {raise_}", place)
            writer.write(f"elif ({ends}) and not {state}[0]: {lower}", place)
        else:
            writer.write(f"if {on}: {raise_}", place)
            writer.write(f"elif {ends}: {lower}", place)
        return on

    def _note_sharing(self, associations: list[tuple[Member, Node]]) -> None:
        """In matiec the last step in the file has the last word on an action that several steps drive."""
        direct = [(step, node) for step, node in associations if _qualifier(node) in ("N", "L", "D", "P", "P0", "P1")]
        for (first, _), (second, node) in itertools.combinations(direct[:_SHARERS_COMPARED], 2):
            if _qualifier(node)[0] == "P" or (second, first) in self._links:
                self._writer.scope.notes.setdefault(
                    "shared action",
                    f"{where(node)}: {short(node.children[0])} belongs to the steps {first.name} and {second.name}. "
                    f"Here it follows both, as in the standard; in matiec and OpenPLC {second.name} can switch it off",
                )

    def _qualify(self, step: Member, node: Node, state: str, terms: dict[str, list[str]]) -> list[str]:
        """Add one association's terms, and return the lines that start and stop its timer."""
        (_, word, *more), qualifier = node.children, _qualifier(node)
        if qualifier not in _UNTIMED + _TIMED:
            raise Misuse(f"{short(word)} is not a qualifier; choose from {', '.join(_UNTIMED + _TIMED)}")
        if qualifier in _TIMED and not more:
            raise Misuse(f"the qualifier {qualifier} needs a time, as in ({qualifier}, T#5s)")
        time = settled(self._writer.value(more[0], TIME)).code if qualifier in _TIMED else ""
        was, now = f"was{step.index}", f"is{step.index}"
        entered, left = f"{now} and not {was}", f"{was} and not {now}"
        if step.type.initial and qualifier in ("P", "P1", "SD", "DS", "SL"):
            self._writer.scope.notes.setdefault(
                "power-up",
                f"{where(node)}: as in matiec, the qualifier {qualifier} of an initial step acts when the chart comes "
                "back to that step, but not at power-up",
            )
        effects = {
            "N": {"on": now, "off": was},
            "R": {"reset": now},
            "S": {"set": now},
            "P": {"on": entered, "off": "True"},
            "P1": {"on": entered, "off": "True"},
            "P0": {"on": left, "off": "True"},
            "L": {"on": f"{now} and {step.code}[1] < {time}", "off": f"{now} or {was}"},
            "D": {"on": f"{now} and {step.code}[1] >= {time}", "off": left},
            "SD": {"set later": now},
            "DS": {"set later": now},
            "SL": {"set": entered, "expire later": now},
        }
        for effect, term in effects[qualifier].items():
            terms[effect].append(term)
        if qualifier not in ("SD", "DS", "SL"):
            return []
        start = f"if {entered}: {state}[{2 if qualifier == 'SL' else 1}] = min(max(NOW + {time}, 0), {TIME.high})"
        return [start, f"if {left}: {state}[1] = -1"] if qualifier == "DS" else [start]

    def _boolean(self, name: Token, bodies: dict[str, Node]) -> list[str]:
        """Code that sets, and code that resets, the variable that stands in place of an action."""
        writer = self._writer
        if not (member := writer.find(name)):
            known = [*(node.children[0] for node in bodies.values()), *(m.name for m in writer.names.values())]
            raise unknown("there is no action or BOOL variable", name, known)
        with writer.scope.inside(name):
            if member.type.kind is not Kind.BOOL:
                raise Misuse(f"{short(name)} is {member.type.name}; a step drives an ACTION or a BOOL variable")
            return [writer.store(reference_to(member), number(value, BOOL)) for value in (True, False)]


def _qualifier(association: Node) -> str:
    return (association.children[1] or "N").upper()


def _any(terms: list[str]) -> str:
    return " or ".join(terms) or "False"


def _priority(transition: Node) -> float:
    word, priority = transition.children[2:4]
    if word is None:
        return float("inf")
    if word.upper() != "PRIORITY" or not priority.isdigit() or len(priority) > 9:
        raise Mistake(where(word), "expected a priority such as (PRIORITY := 1)")
    return integer(priority)

"""Writes the body of a program, a function or a block as text: Structured Text as it is, and a chart as textual SFC."""

import re
from collections import defaultdict

from airlift_engine.logic.plcopen.tree import Lines, Node

_OTHER_LANGUAGES = {"LD": "a ladder diagram", "FBD": "a function block diagram", "IL": "an instruction list"}
_ADVICE = (
    "give the .st file that your editor generates from the project (generated_plc.st in Beremiz and OpenPLC Editor)"
)
_JUNCTIONS = (
    "selectionDivergence", "selectionConvergence", "simultaneousDivergence", "simultaneousConvergence", "connector",
    "continuation",
)  # fmt: skip
_PARTS = ("step", "transition", "jumpStep", "actionBlock", "inVariable", "comment", *_JUNCTIONS)

# CODESYS keeps a step's own actions, and some settings, as attributes with these identifiers.
_STEP_ACTIONS = {
    "a6b08bd8-b696-47e3-9cbf-7408b61c9ff8": "P1",
    "700a583f-b4d4-43e4-8c14-629c7cd3bec8": "N",
    "a2621e18-7de3-4ea6-ae6d-89e9e0b7befd": "P0",
}
_SETTINGS = {"01580b27-6378-448b-8ecb-0e4b795b58d6": "exclusion", "cacf1a68-236e-47c2-b7b1-1cf9199718cb": "least time"}
_STEERING_FLAGS = ("sfcinit", "sfcreset", "sfcpause", "sfctip")


def body(pou: Node, is_codesys: bool) -> Lines:
    """Write a <pou>'s body, with its actions. In CODESYS, one transition at most fires out of a step."""
    code = _code(pou, ("ST", "SFC"), pou.name())
    if code.tag == "SFC":
        return _Chart(pou, code, is_codesys).lines()
    if action := pou.first("actions/action"):
        raise action.error(f"the action {action.name()} is outside a chart (SFC), which is not supported")
    return code.lines()


def _code(owner: Node, languages: tuple[str, ...], title: str) -> Node:
    found = [one for one in owner.all("body/*") or owner.all("inline/*") if one.tag not in ("documentation", "addData")]
    if len(found) != 1:
        raise owner.error(f"{title} has {'several bodies' if found else 'no body'}")
    code = found[0]
    if code.tag in _OTHER_LANGUAGES:
        raise code.error(f"{title} is {_OTHER_LANGUAGES[code.tag]} ({code.tag}), which is not supported; {_ADVICE}")
    if code.tag not in languages:
        raise code.error(f"{title} is written in {code.tag}, which is not supported here; use Structured Text")
    if other := owner.first("body/addData/data/CFC"):  # CODESYS puts an empty ST body beside it
        raise other.error(f"{title} is a continuous function chart (CFC), which is not supported")
    return code


class _Chart:
    """The steps follow each other as the chart leads from its initial step, each with its actions and transitions.

    That is the order in which Beremiz writes them, and it is the order in which the actions run.
    """

    def __init__(self, pou: Node, chart: Node, is_codesys: bool) -> None:
        self._pou, self._parts, self._is_codesys = pou, chart.all(), is_codesys
        self._actions = {one.name().lower(): one for one in pou.all("actions/action")}
        self._conditions = {one.name().lower(): one for one in pou.all("transitions/transition")}
        self._refuse_unsupported()
        self._steps = {one.name().lower(): one for one in chart.all("step")}
        self._by_id = {one.get("localId"): one for one in self._parts}
        connectors = {one.get("name"): one for one in chart.all("connector")}
        self._before: dict[Node, list[Node]] = {}
        self._after: dict[Node, list[Node]] = defaultdict(list)
        for part in self._parts:
            is_continued = part.tag == "continuation" and part.get("name") in connectors
            self._before[part] = [connectors[part.get("name")]] if is_continued else self._sources(part)
            for source in self._before[part]:
                self._after[source].append(part)

    def _refuse_unsupported(self) -> None:
        name = self._pou.name()
        for part in self._parts:
            if part.tag not in _PARTS:
                advice = (
                    "" if part.tag == "macroStep" else f", as it is of a ladder or block diagram (LD, FBD); {_ADVICE}"
                )
                raise part.error(f"<{part.tag}> in the chart {name} is not supported{advice}")
            for one in part.all("addData/data/attributes/attribute"):
                if one.get("guid") in _SETTINGS and one.text().upper() not in ("", "FALSE"):
                    raise one.error(f"the {_SETTINGS[one.get('guid')]} of a part of the chart {name} is not supported")
        flags = [
            (f"SFC{one.tag}", one) for one in self._pou.all("addData/data/SFCSettings/Flags/*") if one.is_set("Use")
        ]
        flags += [(one.get("name"), one) for one in self._pou.all("interface/*/variable") if self._is_codesys]
        for flag, one in flags:
            if flag.lower() in _STEERING_FLAGS:
                raise one.error(f"the flag {flag} of the chart {name} is not supported")

    def _sources(self, part: Node) -> list[Node]:
        links = part.all("connectionPointIn/connection")
        if lost := next((link for link in links if link.get("refLocalId") not in self._by_id), None):
            raise lost.error(f"a connection comes from {lost.get('refLocalId')!r:.40}, which is not in the chart")
        return [self._by_id[link.get("refLocalId")] for link in links]

    def _beside(self, part: Node, links: dict[Node, list[Node]]) -> list[Node]:
        """The parts next to this one, looking through branches and joins."""
        found, seen, waiting = [], {part}, links[part][::-1]
        while waiting:
            if (one := waiting.pop()) not in seen:
                seen.add(one)
                if one.tag in _JUNCTIONS:
                    waiting += links[one][::-1]
                else:
                    found.append(one)
        return found

    def lines(self) -> Lines:
        steps = [one for one in self._parts if one.tag == "step"]
        others = [*steps, *(one for one in self._parts if one.tag == "transition")]
        waiting = [*(one for one in steps if one.is_set("initialStep")), *others][::-1]
        lines: Lines = []
        written: set[Node] = set()
        ranks: dict[Node, int] = {}
        while waiting:
            if (part := waiting.pop()) in written:
                continue
            written.add(part)
            if part.tag == "step":
                lines += self._step(part)
                leaving = [one for one in self._beside(part, self._after) if one.tag == "transition"]
                leaving.sort(key=_leftwards)
                ranks |= {one: rank for rank, one in enumerate(leaving, 1) if self._is_codesys and len(leaving) > 1}
                waiting += leaving[::-1]
            else:
                targets = [self._target(one) for one in self._beside(part, self._after)]
                lines += self._transition(part, targets, part.get("priority") or ranks.get(part))
                waiting += targets[::-1]
        return lines + [line for name in list(self._actions) for line in self._named_action(name)]

    def _target(self, part: Node) -> Node:
        if part.tag == "step":
            return part
        if part.tag != "jumpStep":
            raise part.error(f"<{part.tag}> follows a transition, where a step is expected")
        if part.get("targetName").lower() not in self._steps:
            raise part.error(f"a jump leads to {part.get('targetName')!r:.60}, which is no step of the chart")
        return self._steps[part.get("targetName").lower()]

    def _step(self, step: Node) -> Lines:
        lines = [(step.line, f"{'INITIAL_' if step.is_set('initialStep') else ''}STEP {step.name()}:")]
        bodies: Lines = []
        own = {one.get("guid"): one for one in step.all("addData/data/attributes/attribute") if one.text()}
        for guid, qualifier in _STEP_ACTIONS.items():
            if guid in own:
                lines.append((own[guid].line, f"    {own[guid].text()}({qualifier});"))
                bodies += self._named_action(own[guid].text())
        for action in (one for block in self._after[step] if block.tag == "actionBlock" for one in block.all("action")):
            if reference := action.first("reference"):
                name = reference.get("name")
                bodies += self._named_action(name)
            else:
                name = f"{step.name()}_inline{len(lines)}"
                bodies += _action(action, name, f"an action of {step.name()}")
            details = [action.get("qualifier") or "N", action.get("duration"), action.get("indicator")]
            lines.append((action.line, f"    {name}({', '.join(filter(None, details))});"))
        return [*lines, (step.line, "END_STEP"), *bodies]

    def _named_action(self, name: str) -> Lines:
        """An action is written once. A name that is no action's is that of a Boolean variable."""
        action = self._actions.pop(name.lower(), None)
        return _action(action, action.name(), f"the action {action.name()}") if action else []

    def _transition(self, transition: Node, targets: list[Node], rank: str | int | None) -> Lines:
        sources = self._beside(transition, self._before)
        if not sources or not targets or any(one.tag != "step" for one in sources):
            raise transition.error("a transition must have a step before it, and a step or a jump after it")
        priority = f"(PRIORITY := {rank}) " if rank else ""
        heading = f"TRANSITION {priority}FROM {_listed(sources)} TO {_listed(targets)}"
        condition = transition.need("condition")
        lines, is_negated = self._condition(condition), condition.is_set("negated")
        if is_negated:
            lines = [(condition.line, "NOT ("), *lines, (condition.line, ")")]
        return [(transition.line, f"{heading} :="), *lines, (transition.line, "; END_TRANSITION")]

    def _condition(self, condition: Node) -> Lines:
        if condition.first("inline"):
            return _expression(_code(condition, ("ST",), "a transition").lines(), "")
        if reference := condition.first("reference"):
            name, lines = reference.get("name"), [(reference.line, reference.get("name"))]
        else:
            sources = self._sources(condition)
            if len(sources) != 1 or sources[0].tag != "inVariable":
                raise condition.error("a transition's condition must be Structured Text, or one variable")
            if sources[0].is_set("negated") or sources[0].get("edge") not in ("", "none"):
                raise sources[0].error(f"a negation or an edge at a transition's input is not supported; {_ADVICE}")
            expression = sources[0].need("expression")
            name, lines = expression.text(), expression.lines()
        if named := self._conditions.get(name.lower()):
            lines = _code(named, ("ST",), f"the transition {name}").lines()
        return _expression(lines, name if named else "")


def _action(action: Node, name: str, title: str) -> Lines:
    return [(action.line, f"ACTION {name}:"), *_code(action, ("ST",), title).lines(), (action.line, "END_ACTION")]


def _listed(steps: list[Node]) -> str:
    names = ", ".join(one.name() for one in steps)
    return f"({names})" if len(steps) > 1 else names


def _leftwards(transition: Node) -> float:
    """Of the transitions that leave one step, the one on the left is tried first."""
    position = transition.first("position")
    return float(position.get("x")) if position and re.fullmatch(r"-?\d+(\.\d*)?", position.get("x")) else 0.0


def _expression(lines: Lines, name: str) -> Lines:
    """Editors store a condition as `a > b`, as `:= a > b;` or as `Name := a > b;`."""
    comments = r"(?:\s|\(\*.*?\*\)|//[^\n]*)*+"
    text = "\n".join(text for _, text in lines)
    text = re.sub(rf"\A({comments})(?:{re.escape(name)}[ \t]*)?:=", r"\1", text, count=1, flags=re.I | re.S)
    before, semicolon, after = text.rpartition(";")
    if semicolon and re.fullmatch(comments, after, re.S):
        text = before + after
    return [(line, part) for (line, _), part in zip(lines, text.split("\n"), strict=True) if part.strip()]

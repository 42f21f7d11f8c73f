"""Checks and translates calls of functions and function blocks."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from lark import Token

from airlift_engine.logic.iec.datatypes import ANY_INT, BOOL, Member, Type
from airlift_engine.logic.iec.expressions import Expressions, Reference, in_turn
from airlift_engine.logic.iec.functions import MAX_INPUTS, SELECTORS, STANDARD, Standard, standard_function
from airlift_engine.logic.iec.library import OTHER_INPUT_NAMES
from airlift_engine.logic.iec.memory import initial_value
from airlift_engine.logic.iec.operators import unary
from airlift_engine.logic.iec.parser import Node, short, where
from airlift_engine.logic.iec.scope import Unit, unknown
from airlift_engine.logic.iec.source import Mistake
from airlift_engine.logic.iec.values import Misuse, Value, number, of_type

_TRUE, _FALSE = number(True, BOOL), number(False, BOOL)
_NAMED = ("input", "output", "negated_output")


class Argument(NamedTuple):
    """What a call connects to one parameter."""

    node: Node
    negated: bool = False


def _matched(
    callee: str, arguments: Node, ordered: Sequence[str], inputs: Sequence[str], outputs: Sequence[str]
) -> dict[str, Argument]:
    """The arguments by their parameters' names in capitals. Those without a name go to the `ordered` ones."""
    found: dict[str, Argument] = {}
    for position, node in enumerate(arguments.children if arguments else ()):
        if node.data not in _NAMED:
            if position >= len(ordered):
                raise Mistake(where(node), f"{callee} takes at most {len(ordered)} arguments")
            key, argument = ordered[position], Argument(node)
        else:
            name, *given = node.children[node.data == "negated_output" :]
            key = name.upper()
            if key not in inputs and key not in outputs:
                key = OTHER_INPUT_NAMES.get(key, key)
            if key not in inputs and key not in outputs:
                raise unknown(f"{callee} has no parameter", name, [*inputs, *outputs])
            if (key in inputs) != (node.data == "input"):
                kind, sign = ("an input", ":=") if key in inputs else ("an output", "=>")
                raise Mistake(where(name), f"{short(name)} is {kind} of {callee}; connect it with {sign}")
            if not given:
                continue
            argument = Argument(given[0], node.data == "negated_output")
        if key in found:
            raise Mistake(where(node), f"{short(key)} is given twice")
        found[key] = argument
    return found


class Calls(Expressions):
    """Expressions with calls in them."""

    def call(self, name: Token, arguments: Node) -> Value:
        """A function's result. The user's own function hides a standard one."""
        unit = None if self.unit and self.unit.standard else self.scope.find_unit(name.upper())
        if unit and unit.kind == "FUNCTION":
            return self._own_function(unit, name, arguments)
        if function := standard_function(name.upper()):
            return self._standard_function(function, name.upper(), arguments)
        if unit:
            raise Misuse(f"{unit.name} is not a function; declare an instance of it, and call that in a statement")
        if self.find(name):
            raise Misuse(f"{short(name)} is not a function; a function block is called in a statement of its own")
        raise unknown("there is no function", name, [*STANDARD, *self.scope.known_names()])

    def _standard_function(self, function: Standard, name: str, arguments: Node) -> Value:
        names = function.names(MAX_INPUTS)
        given = _matched(name, arguments, names, [*names, "EN"], ["OUT", "ENO"])
        enable, done, out = (given.pop(key, None) for key in ("EN", "ENO", "OUT"))
        if list(given) == ["IN1"] and name in ("ADD", "MUL", "AND", "OR", "XOR", "MAX", "MIN", "CONCAT"):
            function = STANDARD["MOVE"]._replace(inputs=("IN1",))  # a diagram's block with one input wired
        last = max((names.index(key) for key in given), default=0)
        values = {key: self.value(argument.node) for key, argument in given.items()}
        if missing := [key for key in function.names(last + 1) if key not in given]:
            if not arguments.children or any(node.data not in _NAMED for node in arguments.children):
                raise Misuse(f"{name} needs its input {missing[0]}")
            values |= {key: self._open_input(key, values) for key in missing}
        inputs = [values[key] for key in function.names(last + 1)]
        guarded, steps = done is not None and function.may_fail, []
        if guarded:  # ENO answers for this function only, not for a fault in an input
            pins = [self.coder.pinned(value.code) for value in inputs]
            steps = [first for first, _ in pins]
            inputs = [dataclasses.replace(value, code=pin[1]) for value, pin in zip(inputs, pins, strict=True)]
        try:
            result = function.build(self.coder, *inputs)
        except Misuse as misuse:
            raise Misuse(f"{name}: {misuse}") from None
        if not (enable or done or out):
            return self.coder.folded(result, *inputs) if inputs else result
        kept, worked = self.coder.temporary(), _TRUE
        if guarded:
            steps.append(f"({kept} := attempt(lambda: {result.code}, {self.default(result.type)}))")
            kept, worked = f"{kept}[0]", of_type(f"{kept}[1]", BOOL)
        else:
            steps.append(f"({kept} := {result.code})")
        result = dataclasses.replace(result, code=kept, constant=None)
        steps += [self._send(to, value, True) for to, value in ((done, worked), (out, result)) if to]
        return self._enabled(enable, done, dataclasses.replace(result, code=in_turn(*steps, kept)))

    def _open_input(self, key: str, others: dict[str, Value]) -> Value:
        """What a standard function gets for an input that a call by names leaves out, as a diagram may."""
        types = [value.type for other, value in others.items() if other not in SELECTORS and not value.type.depth]
        type = types[0] if types and key not in SELECTORS else ANY_INT
        return self.coder.constant(initial_value(type), type)

    def _own_function(self, unit: Unit, name: Token, arguments: Node) -> Value:
        given = self._connect(unit, name, arguments)
        inputs, steps, shared = [], [], {}
        for key, member in unit.parameters.items():
            if member.section == "VAR_IN_OUT":
                if key not in given:
                    raise Misuse(f"{unit.name} needs a variable for {member.name}")
                shared[key], pins = self._in_out(member, given[key])
                steps += pins
                inputs.append(self._passed(shared[key], member))
            elif member.section == "VAR_INPUT":
                connected = key in given and not _is_enable(key, member)
                inputs.append(self.value(given[key].node, member.type).code if connected else self.default(member.type))
        code = f"{unit.code}({', '.join(inputs)})"
        if returned := unit.returned():
            kept = self.coder.temporary()
            steps.append(f"({kept} := {code})")
            for position, member in enumerate(returned, 1):
                key, value = member.name.upper(), of_type(f"{kept}[{position}]", member.type)
                if key in given:
                    steps.append(
                        self.store(shared[key], value, True) if key in shared else self._send(given[key], value, True)
                    )
            code = f"{kept}[0]"
        assert unit.result is not None
        result = of_type(in_turn(*steps, code), unit.result.type)
        enable = given.get("EN") if _is_enable("EN", unit.parameters.get("EN")) else None
        return self._enabled(enable, given.get("ENO"), result)

    def _enabled(self, enable: Argument | None, done: Argument | None, result: Value) -> Value:
        """With EN FALSE a function does not run, and gives its type's default."""
        if enable:
            idle = in_turn(*([self._send(done, _FALSE, True)] if done else []), self.default(result.type))
            code = f"({result.code} if {self.value(enable.node, BOOL).code} else {idle})"
            result = dataclasses.replace(result, code=code)
        return dataclasses.replace(result, low=min(result.low, 0), high=max(result.high, 0))

    def invocation(self, instance: Reference, name: Token, arguments: Node) -> list[str]:
        """The lines that call an instance of a function block or of a program."""
        unit = self.scope.find_unit(instance.type.unit)
        assert unit is not None
        given = self._connect(unit, name, arguments)
        first, block = self.coder.pinned(instance.code)
        lines, after, shared = [first] if first != block else [], [], [block]
        for key, member in unit.parameters.items():
            inner = Reference(block, str(member.index), member.type, (*instance.chain, member))
            if member.section == "VAR_IN_OUT" and member.type.depth:
                target, pins = self._in_out(member, given[key]) if key in given else (inner, [])
                lines += pins
                shared.append(self._passed(target, member))
            elif key not in given:
                continue
            elif member.section == "VAR_IN_OUT":
                target, pins = self._in_out(member, given[key])
                lines += [*pins, self.store(inner, self.load(target))]
                after.append(self.store(target, self.load(inner)))
            elif member.section == "VAR_INPUT":
                lines.append(self.store(inner, self.value(given[key].node, member.type)))
            else:
                after.append(self._send(given[key], self.load(inner), False))
        run = f"{unit.code}({', '.join(shared)})"
        enable, done = unit.parameters.get("EN"), unit.parameters.get("ENO")
        if enable and _is_enable("EN", enable):
            if done and done.type.same(BOOL):
                lines.append(f"{block}[{done.index}] = {block}[{enable.index}]")
            run = f"if {block}[{enable.index}]: {run}"
        return [*lines, run, *after]

    def _connect(self, unit: Unit, name: Token, arguments: Node) -> dict[str, Argument]:
        if self.unit:
            self.unit.calls.setdefault(unit, name)
        elif unit.kind == "FUNCTION":
            raise Misuse(f"the function {unit.name} cannot be called outside a program")
        outputs = [key for key, member in unit.parameters.items() if member.section == "VAR_OUTPUT"]
        inputs = [key for key in unit.parameters if key not in outputs]
        ordered = [key for key, member in unit.parameters.items() if not member.hidden]
        nodes = arguments.children if arguments else []
        unnamed = len([node for node in nodes if node.data not in _NAMED])
        needed = [key for key in ordered if key not in outputs]
        if unit.kind == "FUNCTION" and 0 < unnamed == len(nodes) < len(needed):
            raise Misuse(f"{unit.name} takes {len(needed)} arguments, not {unnamed}")
        return _matched(unit.name, arguments, ordered if unnamed > len(needed) else needed, inputs, outputs)

    def _in_out(self, member: Member, argument: Argument) -> tuple[Reference, list[str]]:
        """The variable behind a VAR_IN_OUT, and code that fixes which element it is before the call."""
        with self.scope.inside(argument.node):
            target = self.reference(argument.node)
            type = target.type if target.bit is None else BOOL
            if not type.same(member.type):
                raise Misuse(f"{member.name} needs a variable of the type {member.type.name}, not {type.name}")
            self.claim(target)
        if not target.holder:
            return target, []
        holder, index = self.coder.pinned(target.holder), self.coder.pinned(target.key)
        if not target.key.isdigit() and index[0] == index[1]:
            index = f"({(name := self.coder.temporary())} := {target.key})", name
        return target._replace(holder=holder[1], key=index[1]), [a for a, b in (holder, index) if a != b]

    def _passed(self, target: Reference, member: Member) -> str:
        value = self.load(target)
        return f"{value.code}[:{member.type.high}]" if value.high > member.type.high else value.code

    def _send(self, argument: Argument, value: Value, as_expression: bool) -> str:
        with self.scope.inside(argument.node):
            value = unary(self.coder, "NOT", value) if argument.negated else value
            return self.store(self.reference(argument.node), value, as_expression)

    def default(self, type: Type) -> str:
        """Code for the type's initial value."""
        return self.scope.template(type) if type.depth else self.coder.constant(initial_value(type), type).code


def _is_enable(key: str, member: Member | None) -> bool:
    return key == "EN" and member is not None and member.section == "VAR_INPUT" and member.type.same(BOOL)

"""Checks and translates expressions and the variables in them."""

import abc
import dataclasses
from typing import NamedTuple

from lark import Token

from airlift_engine.logic.iec import literals
from airlift_engine.logic.iec.datatypes import ANY_INT, ANY_LABEL, ANY_REAL, BOOL, ELEMENTARY, Kind, Member, Type
from airlift_engine.logic.iec.memory import initial_value
from airlift_engine.logic.iec.operators import binary, unary
from airlift_engine.logic.iec.parser import Node, short, where
from airlift_engine.logic.iec.scope import Chain, Scope, Unit, unknown
from airlift_engine.logic.iec.source import Mistake
from airlift_engine.logic.iec.values import Misuse, Value, converted, number, of_type, settled, wrapped

_OPERATIONS_IN_A_ROW = 8  # Python limits the nesting of brackets, so a long sum is worked out in stretches


class Reference(NamedTuple):
    """A variable or a part of one: `holder[key]` in the generated code, or the local `key` if it has no holder."""

    holder: str
    key: str
    type: Type
    chain: Chain
    fixed: str = ""  # why it cannot be assigned
    bit: int | None = None

    @property
    def code(self) -> str:
        """Code that reads it; for a bit, that reads the word."""
        return f"{self.holder}[{self.key}]" if self.holder else self.key


def reference_to(member: Member) -> Reference:
    """A whole variable, from inside its unit."""
    chain = (member.origin or member,)
    fixed = "" if not member.constant else "only the chart sets it" if member.section == "STEP" else "it is a constant"
    return Reference(member.home, str(member.index) if member.home else member.code, member.type, chain, fixed)


class Expressions(abc.ABC):
    """The expressions of one unit, or with no unit those outside any."""

    def __init__(self, scope: Scope, unit: Unit | None) -> None:
        self.scope, self.coder, self.unit = scope, scope.coder, unit
        self.names = unit.names if unit else {}
        self.cost = 0  # about how many statements the code so far runs, on its longest way and without repeats

    @abc.abstractmethod
    def call(self, name: Token, arguments: Node) -> Value:
        """A function's result."""

    def value(self, node: Node, type: Type | None = None) -> Value:
        """An expression's value; if a type is given, as a variable of that type holds it."""
        with self.scope.inside(node):
            match node.data:
                case "variable":
                    value = self._named(node)
                case "literal":
                    value = self._literal(node.children[0])
                case "typed_literal":
                    value = self._typed_literal(*node.children)
                case "unary":
                    value = unary(self.coder, node.children[0].upper(), self.value(node.children[1]))
                case "chain":
                    value = self._chain(node.children)
                case "call":
                    value = self.call(*node.children)
                case _:
                    raise Misuse(f"expected {type.name if type else 'one value'}, found a list of values")
            return converted(value, type) if type else value

    def constant(self, node: Node, type: Type | None = None) -> Value:
        """A value that is known before the program runs."""
        value = self.value(node, type)
        if value.constant is None:
            raise Mistake(where(node), "expected a constant: a literal, a CONSTANT, or a formula of those")
        return value

    def whole_constant(self, node: Node) -> int:
        """A bound, a length or the like."""
        value = self.constant(node)
        if not value.type.whole and not value.type.labels:
            raise Mistake(where(node), f"expected a whole number, found {value.type.name}")
        return settled(value).constant

    def _chain(self, parts: list[Node]) -> Value:
        value, stretches, name = self.value(parts[0]), [], ""
        for count, (sign, operand) in enumerate(zip(parts[1::2], parts[2::2], strict=True), 1):
            right = self.value(operand)
            try:
                value = binary(self.coder, value, sign.upper(), right)
            except Misuse as misuse:
                raise Mistake(where(sign), str(misuse)) from None
            if count % _OPERATIONS_IN_A_ROW == 0 and value.constant is None and 2 * count + 1 < len(parts):
                name = name or self.coder.temporary()
                stretches.append(f"({name} := {value.code})")
                value = dataclasses.replace(value, code=name)
        return dataclasses.replace(value, code=in_turn(*stretches, value.code))

    def _literal(self, token: Token) -> Value:
        try:
            match token.type:
                case "INTEGER":
                    return number(literals.integer(token), ANY_INT)
                case "REAL":
                    return number(literals.real(token), ANY_REAL)
                case "BOOLEAN":
                    return number(token.upper() == "TRUE", BOOL)
                case "STRING":
                    type = ELEMENTARY["STRING" if token[0] == "'" else "WSTRING"]
                    return self.coder.constant(literals.string(token), type)
            name, nanoseconds = literals.moment(token)
            return number(nanoseconds, ELEMENTARY[name])
        except ValueError as reason:
            raise Misuse(f"{short(token)} {reason}") from None

    def _typed_literal(self, prefix: Token, sign: Token | None, token: Token) -> Value:
        name = prefix.update(value=prefix[:-1])
        type = self.scope.find_type(name.upper())
        if type is None:
            raise unknown("there is no type", name, [*ELEMENTARY, *self.scope.known_names()])
        if token.type == "NAME":
            return self._label(type, token)
        value = self._literal(token)
        if "#" in token and type.kind is Kind.INTEGER and value.type is ANY_INT and not value.high >> type.bits:
            value = wrapped(value, type)  # INT#16#FFFF gives the bits
        return converted(unary(self.coder, str(sign), value) if sign else value, type)

    def _label(self, type: Type, name: Token) -> Value:
        if name.upper() not in type.labels:
            raise unknown(f"{type.name} has no value", name, (label for label, _ in type.labels.values()))
        return number(type.labels[name.upper()][1], type)

    def _named(self, node: Node) -> Value:
        """A variable's value, or an enumeration's."""
        name, *selectors = node.children
        if name.upper() not in self.names:
            if not selectors and (types := self.scope.enumerations_with(name.upper())) and not self._is_variable(name):
                if all(type.same(types[0]) for type in types):
                    return self._label(types[0], name)
                return Value("0", ANY_LABEL, constant=name.upper())
            if len(selectors) == 1 and isinstance(selectors[0], Token) and not self.find(name):
                type = self.scope.find_type(name.upper())
                if type and type.labels:
                    return self._label(type, selectors[0])
        reference = self.reference(node)
        root = reference.chain[0]
        if not selectors and root.constant and not root.type.depth and not root.location:
            self.scope.read.add(reference.chain)
            return self.coder.constant(initial_value(root.type), root.type)
        return self.load(reference)

    def _is_variable(self, name: Token) -> bool:
        member = self.find(name)
        return member is not None and member.section != "PROGRAM"

    def find(self, name: Token) -> Member | None:
        """The variable that a name stands for here."""
        return self.names.get(name.upper()) or self.scope.find_global(name)

    def reference(self, node: Node) -> Reference:
        """The variable, or part of one, that a node names."""
        if node.data != "variable":
            raise Mistake(where(node), "expected a variable, found a value")
        name, *selectors = node.children
        if not (member := self.find(name)):
            local = (member.name for member in self.names.values() if not member.hidden)
            raise unknown("there is no variable", name, [*local, *self.scope.known_names()])
        reference = reference_to(member)
        for selector in selectors:
            if reference.bit is not None:
                raise Mistake(where(selector), "a bit has no parts")
            select = self._member if isinstance(selector, Token) else self._element
            reference = select(reference, selector)
        return reference

    def _member(self, outer: Reference, name: Token) -> Reference:
        type = outer.type
        if name.type == "INTEGER" and type.whole:
            if (bit := self._literal(name).constant) >= type.bits:
                raise Mistake(where(name), f"{type.name} has the bits 0 to {type.bits - 1}")
            return outer._replace(bit=bit)
        member = type.members.get(name.upper())
        if member is None:
            raise unknown(f"{type.name} has no member", name, (m.name for m in type.members.values() if not m.hidden))
        fixed = outer.fixed
        if member.constant:
            fixed = "it is a constant"
        elif member.section == "VAR_OUTPUT" or member.hidden and member.section == "VAR":
            fixed = f"only {type.name} itself sets it"
        return Reference(outer.code, str(member.index), member.type, (*outer.chain, member), fixed)

    def _element(self, array: Reference, subscripts: Node) -> Reference:
        type = array.type
        if len(subscripts.children) != len(type.bounds):
            count = len(type.bounds)
            reason = f"takes {count} {'index' if count == 1 else 'indices'}" if count else "is not an array"
            raise Mistake(where(subscripts), f"{short(array.chain[-1].name)} {reason}")
        terms, offset, stride = [], 0, type.count
        for node, (low, high) in zip(subscripts.children, type.bounds, strict=True):
            index, stride = settled(self.value(node)), stride // (high - low + 1)
            if not index.type.whole and not index.type.labels:
                raise Mistake(where(node), f"an index is a whole number, not {index.type.name}")
            offset -= low * stride
            if index.constant is not None and low <= index.constant <= high:
                offset += index.constant * stride
                continue
            if index.constant is not None:
                raise Mistake(where(node), f"the index {index.constant} is out of the range {low}..{high}")
            first, again = self.coder.pinned(index.code)
            checked = f"({again} if {low} <= {first} <= {high} else outside({again}, {low}, {high}))"
            terms.append(checked if stride == 1 else f"{checked} * {stride}")
        code = " + ".join([*terms, str(offset)] if offset or not terms else terms)
        return Reference(array.code, code, type.element, array.chain, array.fixed)

    def load(self, reference: Reference) -> Value:
        """A variable's value."""
        self.scope.read.add(reference.chain)
        if reference.bit is not None:
            return of_type(f"({reference.code} & {1 << reference.bit} != 0)", BOOL)
        return of_type(reference.code, reference.type)

    def store(self, target: Reference, value: Value, as_expression: bool = False) -> str:
        """Code that assigns the value."""
        self.claim(target)
        type = target.type
        if target.bit is not None:
            word, mask = target.code, 1 << target.bit
            code = f"({word} | {mask} if {converted(value, BOOL).code} else {word} & {~mask})"
            value = wrapped(Value(code, type, type.low, max(type.high, 2 * mask - 1)), type)
        code = converted(value, type).code
        if type.depth:
            self.cost += type.size // 4
            flat = type.depth == 1 and not as_expression
            return f"{target.code}[:] = {code}" if flat else f"copy({target.code}, {code})"
        if not as_expression:
            return f"{target.code} = {code}"
        return f"put({target.holder}, {target.key}, {code})" if target.holder else f"({target.key} := {code})"

    def claim(self, target: Reference) -> None:
        """Note that the variable may be changed here."""
        if target.fixed:
            raise Misuse(f"{short(target.chain[-1].name)} cannot be changed: {target.fixed}")
        self.scope.assigned.add(target.chain)


def in_turn(*codes: str) -> str:
    """Code that works out each of these, and gives the last."""
    return codes[0] if len(codes) == 1 else f"({', '.join(codes)})[-1]"

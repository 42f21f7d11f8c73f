"""Parses one file, and words its syntax errors."""

import functools
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedToken
from lark.lexer import Lexer

from airlift_engine.logic.iec.source import Mistake, Place, Source
from airlift_engine.logic.iec.tokens import SIGNS, tokens_of

Node = Any  # a lark Tree or Token

_UNSUPPORTED = {
    "pointers and references are": "POINTER REFERENCE REF_TO REF ADR ADRINST BITADR ^",
    "object-oriented programming is": "METHOD PROPERTY INTERFACE CLASS EXTENDS IMPLEMENTS THIS SUPER ABSTRACT VAR_INST",
    "namespaces are": "NAMESPACE USING",
    "unions are": "UNION",
    "jumps are": "JMP GOTO",
    "access paths are": "VAR_ACCESS",
    "this extension of the language is": "VAR_STAT SIZEOF AND_THEN OR_ELSE",
    "Siemens SCL is": "ORGANIZATION_BLOCK DATA_BLOCK BEGIN REGION #",
}
_FEATURES = {word: feature for feature, words in _UNSUPPORTED.items() for word in words.split()}
_INSTRUCTIONS = {"LD", "LDN", "ST", "STN", "CAL", "CALC", "CALCN", "JMPC", "JMPCN", "RETC", "RETCN"}
_MISSPELT = {
    "ELSEIF": "ELSIF",
    "ELIF": "ELSIF",
    **{f"END{word}": f"END_{word}" for word in ("IF", "CASE", "FOR", "WHILE", "VAR")},
}
_WORDING = {
    **{terminal: f"'{sign}'" for sign, terminal in SIGNS.items()},
    "NAME": "a name",
    "ADDRESS": "an address such as %IX0.0",
    "INTEGER": "a whole number",
    "SECTION": "VAR",
}
_CLOSING = ("_CLOSE", "_CLOSE_INDEX", "_THEN", "_DO", "_OF", "_TO", "_UNTIL", "_COLON", "_ASSIGN", "_RANGE")


class _Fed(Lexer):
    """The tokens come from `tokens_of`."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, *state: Any) -> Any:
        return iter(())


@functools.cache
def _parser() -> Lark:
    return Lark(Path(__file__).with_name("grammar.lark").read_text("utf-8"), parser="lalr", lexer=_Fed)


def parse(source: Source) -> tuple[Node, list[Token], list[Token]]:
    """A file's tree, its tokens and its pragmas. Comments nest only if the file cannot be read otherwise."""
    mistakes = []
    for nested_comments in (False, True):
        tokens, pragmas = tokens_of(source, nested_comments)
        state = _parser().parse_interactive("").parser_state
        index = 0
        try:
            for index, token in enumerate(tokens):
                tree = state.feed_token(token, index == len(tokens) - 1)
        except UnexpectedToken:
            reach = (tokens[index].type != "UNCLOSED", tokens[index].start_pos)
            mistakes.append((reach, tokens, index))
        else:
            return tree, tokens, pragmas
    _, tokens, index = max(mistakes, key=lambda mistake: mistake[0])
    raise _syntax_error(tokens, index)


def where(node: Node) -> Place:
    """The place of a node's first token."""
    while not isinstance(node, Token):
        node = next(child for child in node.children if child is not None)
    place: Any = node.line
    return place


def short(word: str) -> str:
    """A user's word, cut to a length that suits a message."""
    return str(word) if len(word) <= 60 else f"{word[:57]}..."


def refuse_unsupported(word: Token) -> None:
    """Raise if this word belongs to a part of the language that is left out."""
    if feature := _FEATURES.get(word.upper()):
        raise Mistake(where(word), f"{feature} not supported ({word.upper()})")


def _syntax_error(tokens: list[Token], index: int) -> Mistake:
    token, previous = tokens[index], tokens[max(index - 1, 0)]
    place = where(token)
    if token.type == "UNCLOSED":
        return Mistake(place, f"the {'pragma' if token[0] == '{' else 'comment'} that begins here is never closed")
    for word in (previous, token):
        refuse_unsupported(word)
    if (
        token.type == "NAME"
        and previous.upper() in _INSTRUCTIONS
        or _begins_instructions(tokens[max(index - 1, 0) : index + 3])
    ):
        return Mistake(place, "Instruction List (IL) is not supported; write this part in Structured Text")
    for word in (*(word for word in tokens[: index + 1] if where(word) == place), previous):
        if meant := _MISSPELT.get(word.upper()):
            return Mistake(where(word), f"write {meant}, not {word}")
    if token.type == "STRAY":
        if token in ("'", '"'):
            return Mistake(place, "the string that begins here does not end on its line")
        return Mistake(place, f"the character {str(token)!r} may stand only in a comment or a string")
    if token.type == "FACTOR" and previous.type == "_OPEN_INDEX":
        return Mistake(place, "arrays of variable length are not supported (ARRAY[*])")
    expected = _expected(tokens[:index])
    found = "the end of the file" if token.type == "$END" else f"'{short(token)}'"
    if "_SEMICOLON" in expected and not any(name == "NAME" or "END" in name for name in expected):
        return Mistake(where(previous), f"expected ';' after '{short(previous)}', found {found}")
    if "REAL" in expected and "_SEMICOLON" not in expected:
        return Mistake(place, f"expected a value, found {found}")
    if "$END" in expected:
        return Mistake(
            place, f"expected PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE, VAR_GLOBAL or CONFIGURATION, found {found}"
        )
    likely = [name for name in expected if "END_" in name or name in _CLOSING] or expected
    words = [_WORDING.get(name, name.lstrip("_")) for name in likely[:4]]
    hint = (
        ", which is a keyword"
        if "NAME" in expected and tokens[index + 1 : index + 2] == [":"] and token.isidentifier()
        else ""
    )
    return Mistake(place, f"expected {' or '.join(words)}, found {found}{hint}")


def _begins_instructions(tokens: list[Token]) -> bool:
    """`LD 5`, or a colon and then `LD x`."""
    return any(
        word.upper() in _INSTRUCTIONS
        and operand.type in ("NAME", "INTEGER", "REAL", "BOOLEAN", "ADDRESS", "MOMENT", "PREFIX")
        for word, operand in zip(tokens, tokens[1:], strict=False)
    )


def _expected(tokens: list[Token]) -> list[str]:
    """The terminals that could follow these. The table's own row lists too many, as in any LALR parser."""
    state = _parser().parse_interactive("").parser_state
    for token in tokens:
        state.feed_token(token)
    table = state.parse_conf.states
    return sorted(name for name in table[state.position] if name.upper() == name and _shifts(state, name))


def _shifts(state: Any, terminal: str) -> bool:
    table, stack = state.parse_conf.states, list(state.state_stack)
    while terminal in table[stack[-1]]:
        action, rule = table[stack[-1]][terminal]
        if action.name == "Shift":
            return True
        del stack[len(stack) - len(rule.expansion) :]
        stack.append(table[stack[-1]][rule.origin.name][1])
        if stack[-1] == state.parse_conf.end_state:
            return True
    return False

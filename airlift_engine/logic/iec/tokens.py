"""Splits a program's text into the grammar's terminals, and sets its pragmas aside."""

import re
from typing import Any

from lark import Token

from airlift_engine.logic.iec.source import Place, Source

_KEPT = """OR XOR AND NOT MOD ARRAY STRUCT PROGRAM END_PROGRAM FUNCTION_BLOCK END_FUNCTION_BLOCK FUNCTION END_FUNCTION
    STEP INITIAL_STEP TRANSITION EXIT CONTINUE RETURN IF ELSIF ELSE CASE FOR WHILE REPEAT"""
_DROPPED = """TYPE END_TYPE OF END_STRUCT END_VAR AT VAR_CONFIG CONFIGURATION END_CONFIGURATION RESOURCE ON END_RESOURCE
    TASK WITH END_STEP FROM END_TRANSITION ACTION END_ACTION THEN END_IF END_CASE TO BY DO END_FOR END_WHILE UNTIL
    END_REPEAT"""
_GROUPS = {
    "SECTION": "VAR VAR_INPUT VAR_OUTPUT VAR_IN_OUT VAR_TEMP VAR_EXTERNAL VAR_GLOBAL",
    "QUALIFIER": "CONSTANT RETAIN NON_RETAIN PERSISTENT",
    "EDGE": "R_EDGE F_EDGE",
    "BOOLEAN": "TRUE FALSE",
    "EQUALITY": "= <>",
    "ORDER": "< > <= >=",
    "FACTOR": "* /",
}
SIGNS = {
    ":=": "_ASSIGN", "=>": "_SENDS", ":": "_COLON", ";": "_SEMICOLON", ",": "_COMMA", ".": "_DOT", "..": "_RANGE",
    "(": "_OPEN", ")": "_CLOSE", "[": "_OPEN_INDEX", "]": "_CLOSE_INDEX", "+": "PLUS", "-": "MINUS", "**": "POWER",
}  # fmt: skip
_TERMINALS = {
    **{word: word for word in _KEPT.split()},
    **{word: f"_{word}" for word in _DROPPED.split()},
    **{word: group for group, words in _GROUPS.items() for word in words.split()},
    **SIGNS,
    "&": "AND",
}
# Keywords that many compilers also take as names, and what follows them when they are keywords.
_SOFT = {
    **dict.fromkeys(("STEP", "_ACTION", "_TASK", "_RESOURCE", "_ON", "_WITH"), ("NAME",)),
    "_FROM": ("NAME", "_OPEN"),
    "CONTINUE": ("_SEMICOLON",),
}
_TOKEN = re.compile(
    r"""[\s\xa0\ufeff\x1a]*(?:
      (?P<comment>\(\*|/\*|//|\{\{|\{)
    | (?P<MOMENT>L?T(?:IME)?\#\ *[-+]?[\w.]+|(?:D|DATE|TOD|TIME_OF_DAY|DT|DATE_AND_TIME)\#\ *
        (?:\d+-\d+-\d+)?(?:-?\d+:\d+(?::\d+(?:\.\d+)?)?)?)
    | (?P<PREFIX>[A-Z_]\w*\#)
    | (?P<word>[A-Z_]\w*|:=|=>|<=|>=|<>|\*\*|\.\.|[-+*/=<>&:;,.()\[\]])
    | (?P<REAL>\d[\d_]*(?:\.\d[\d_]*(?:E[-+]?\d[\d_]*)?|E[-+]?\d+))
    | (?P<INTEGER>\d[\d_]*(?:\#\w+)?)
    | (?P<STRING>'(?:[^'$\n]|\$.)*+'|"(?:[^"$\n]|\$.)*+")
    | (?P<ADDRESS>%[IQM](?:[XBWDL]?\d+(?:\.\d+)*+|[XBWDL]?\*))
    | (?P<STRAY>.)
    | (?P<end>\Z))""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_CLOSERS = {"(*": "*)", "/*": "*/", "//": "\n", "{{": "}}", "{": "}"}
_COMMENT_MARK = re.compile(r"\(\*|\*\)")
# The C with which programs for matiec read the clock, and the function that stands in for it. OSCAT uses the second.
_CLOCK_PRAGMAS = {
    r"\{+__SET_VAR\(data__->,(\w+),,__CURRENT_TIME\);?\}+": "TIME",
    r"\{extern[\w;]+ticktime_ms=\(common_ticktime__\)/1000000;UDINTplc_time=\(UDINT\)"
    r"\(ticktime_ms\*\(unsignedlonglong\)__tick\);(\w+)=plc_time;?\}": "the clock in ms",
}


def tokens_of(source: Source, nested_comments: bool) -> tuple[list[Token], list[Token]]:
    """The terminals and the pragmas. The `line` of each is a `Place`. What cannot be read becomes a last terminal."""
    text = source.text.replace("\r\n", "\n").replace("\r", "\n") + "\n"
    tokens: list[Token] = []
    pragmas: list[Token] = []
    position, counted, line = 0, 0, 1
    place: Any = _place(source, line)
    while (match := _TOKEN.match(text, position)) and (kind := str(match.lastgroup)) != "end":
        start, position = match.span(kind)
        if breaks := text.count("\n", counted, start):
            line += breaks
            place = _place(source, line)
        counted, word = start, match[kind]
        if kind == "comment":
            position = _comment_end(text, word, position, nested_comments)
            if position < 0:
                kind = "UNCLOSED"
            elif word[0] != "{":
                continue
            elif parts := _clock_reading(text[start:position]):
                tokens += [Token(SIGNS.get(part, "NAME"), part, start, place) for part in parts]
                continue
            else:
                pragmas.append(Token("PRAGMA", text[start:position], start, place))
                continue
        tokens.append(Token(_TERMINALS.get(word.upper(), "NAME") if kind == "word" else kind, word, start, place))
        if kind in ("STRAY", "UNCLOSED"):
            break
    tokens.append(Token("$END", "", len(text), place))
    _find_names(tokens)
    return tokens, pragmas


def _clock_reading(pragma: str) -> tuple[str, ...]:
    """The words of the assignment that the pragma stands for, if it is one of the `_CLOCK_PRAGMAS`."""
    for pattern, function in _CLOCK_PRAGMAS.items():
        if match := re.fullmatch(pattern, "".join(pragma.split()), re.ASCII):
            return match[1], ":=", function, "(", ")", ";"
    return ()


def _place(source: Source, line: int) -> Place:
    return Place(source.name, source.lines[min(line, len(source.lines)) - 1] if source.lines else line)


def _comment_end(text: str, opener: str, position: int, nested: bool) -> int:
    if opener == "(*" and nested:
        depth = 1
        for mark in _COMMENT_MARK.finditer(text, position):
            depth += 1 if mark[0] == "(*" else -1
            if not depth:
                return mark.end()
        return -1
    end = text.find(_CLOSERS[opener], position)
    return end if end < 0 else end + len(_CLOSERS[opener])


def _find_names(tokens: list[Token]) -> None:
    """Turn into names the keywords that stand where only a name can."""
    for index in range(len(tokens) - 2, -1, -1):
        token = tokens[index]
        if token.type == "EDGE":
            is_name = tokens[index - 1].type != "NAME"
        elif token.type == "NOT":  # NOT(IN := x)
            is_name = [after.type for after in tokens[index + 1 : index + 4]] == ["_OPEN", "NAME", "_ASSIGN"]
        else:
            is_name = token.type in _SOFT and tokens[index + 1].type not in _SOFT[token.type]
        if is_name:
            token.type = "NAME"

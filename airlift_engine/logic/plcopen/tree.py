"""An XML file as a tree whose elements and texts know their lines."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from airlift_engine.errors import InputError

MAX_BYTES = 20_000_000
MAX_ELEMENTS = 300_000
MAX_DEPTH = 100

Lines = list[tuple[int, str]]  # each with its number in the XML file

_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)


@dataclass(eq=False, slots=True)
class Node:
    """An element, without its namespace."""

    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    content: list["Node | tuple[int, str]"] = field(default_factory=list)  # a text never goes past the end of a line

    def get(self, attribute: str) -> str:
        """Return an attribute's value, which is empty if there is none."""
        return self.attributes.get(attribute, "").strip()

    def is_set(self, attribute: str) -> bool:
        """Tell whether a Boolean attribute is true."""
        return self.get(attribute).lower() in ("true", "1")

    def name(self, attribute: str = "name") -> str:
        """Return an attribute that must be an identifier."""
        if not _NAME.fullmatch(self.get(attribute)):
            raise self.error(f"the {attribute} of <{self.tag}> must be an identifier, not {self.get(attribute)!r:.60}")
        return self.get(attribute)

    def all(self, path: str = "*") -> list["Node"]:
        """List the elements at a path of tags, such as `actions/action`. `*` is any tag."""
        found = [self]
        for tag in path.split("/"):
            found = [one for node in found for one in node.content if isinstance(one, Node) and tag in ("*", one.tag)]
        return found

    def first(self, path: str) -> "Node | None":
        """Return the first element at a path, if there is one."""
        return next(iter(self.all(path)), None)

    def need(self, path: str) -> "Node":
        """Return the first element at a path. Raises InputError if there is none."""
        if found := self.first(path):
            return found
        raise self.error(f"<{self.tag}> lacks {'its content' if path == '*' else path.removesuffix('/*')}")

    def lines(self) -> Lines:
        """Return the text inside the element."""
        lines, ended = [(self.line, "")], True
        for line, text in self._texts():
            if ended:
                lines.append((line, ""))
            ended = text.endswith("\n")
            lines[-1] = (lines[-1][0], lines[-1][1] + text.rstrip("\r\n"))
        return lines

    def text(self) -> str:
        """Return the text inside the element, without the blanks round it."""
        return "".join(text for _, text in self._texts()).strip()

    def _texts(self) -> Iterator[tuple[int, str]]:
        for one in self.content:
            if isinstance(one, Node):
                yield from [(one.line, "\n")] if one.tag in ("br", "p", "div") else ()
                yield from one._texts()
            else:
                yield one

    def error(self, cause: str) -> InputError:
        """Make an error that names the file and the line."""
        return InputError(f"{self.file}, line {self.line}: {cause}")


def read_tree(path: Path) -> Node:
    """Return the root element. A DTD is refused, and with it every entity but XML's own five."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path.name}: larger than the limit of {MAX_BYTES // 1_000_000} MB")
    # An editor that saves in another encoding leaves the declaration as it was, so a byte order mark counts for more.
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    parser = expat.ParserCreate("utf-16" if is_wide else "utf-8" if data.startswith(codecs.BOM_UTF8) else None)
    stack, elements, pieces = [Node("", {}, path.name, 1)], 0, 0

    def refuse(cause: str) -> InputError:
        return InputError(f"{path.name}, line {parser.CurrentLineNumber}: {cause}")

    def begin(tag: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        elements += 1
        if len(stack) > MAX_DEPTH or elements > MAX_ELEMENTS:
            raise refuse(f"past the limit of {MAX_ELEMENTS:,} elements, nested {MAX_DEPTH} deep")
        stack[-1].content.append(node := Node(tag.rpartition(":")[2], attributes, path.name, parser.CurrentLineNumber))
        stack.append(node)

    def add_text(text: str) -> None:
        nonlocal pieces
        pieces += 1
        if pieces > 5 * MAX_ELEMENTS:
            raise refuse(f"past the limit of {5 * MAX_ELEMENTS:,} pieces of text")
        stack[-1].content.append((parser.CurrentLineNumber, text))

    def refuse_doctype(*_: object) -> None:
        raise refuse("a DOCTYPE is not allowed, nor are the entities that it may declare")

    parser.StartElementHandler, parser.EndElementHandler = begin, lambda _: stack.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = add_text, refuse_doctype
    try:
        parser.Parse(data, True)
    except InputError:
        raise
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"{path.name}, line {error.lineno}: not readable as XML: {cause}") from None
    except (LookupError, ValueError):
        raise InputError(f"{path.name}: its encoding is not supported; save it as UTF-8") from None
    return stack[0].need("*")

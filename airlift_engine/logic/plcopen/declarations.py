"""Writes a project's data types and variables as text."""

from airlift_engine.logic.plcopen.tree import Lines, Node

_SECTIONS = {
    "localVars": "VAR", "tempVars": "VAR_TEMP", "inputVars": "VAR_INPUT", "outputVars": "VAR_OUTPUT",
    "inOutVars": "VAR_IN_OUT", "externalVars": "VAR_EXTERNAL", "globalVars": "VAR_GLOBAL",
}  # fmt: skip
_NOTES = ("documentation", "addData")


def data_type(node: Node) -> Lines:
    """Write a <dataType>."""
    base = node.need("baseType/*")
    if base.tag != "struct":
        return [(node.line, f"TYPE {node.name()} : {type_text(base)}{_initial(node, base)}; END_TYPE")]
    members = [_variable(one) for one in base.all("variable")]
    return [(node.line, f"TYPE {node.name()} : STRUCT"), *members, (node.line, "END_STRUCT; END_TYPE")]


def sections(lists: list[Node]) -> Lines:
    """Write lists of variables, such as <localVars>."""
    lines = []
    for node in lists:
        if parts := node.all("addData/data/MixedAttrsVarList/*"):  # CODESYS: one list, of which a part is RETAIN
            lines += sections(parts)
        elif node.tag not in (*_SECTIONS, *_NOTES, "returnType"):
            raise node.error(f"<{node.tag}> is not supported")
        elif variables := node.all("variable"):
            is_kept = node.is_set("retain") or node.is_set("persistent")
            qualifier = " CONSTANT" if node.is_set("constant") else " RETAIN" if is_kept else ""
            qualifier = qualifier or (" NON_RETAIN" if node.is_set("nonretain") else "")
            lines += [(node.line, _SECTIONS[node.tag] + qualifier), *map(_variable, variables), (node.line, "END_VAR")]
    return lines


def _variable(node: Node) -> tuple[int, str]:
    kind, place = node.need("type/*"), f" AT {node.get('address')}" if node.get("address") else ""
    return node.line, f"    {node.name()}{place} : {type_text(kind)}{_initial(node, kind)};"


def type_text(node: Node) -> str:
    """Write the element inside a <type>."""
    if node.tag == "derived":
        return node.get("name")
    if node.tag in ("string", "wstring"):
        return node.tag.upper() + (f"[{node.get('length')}]" if node.get("length") else "")
    if node.tag == "array":
        return f"ARRAY [{', '.join(map(_bounds, node.all('dimension')))}] OF {type_text(node.need('baseType/*'))}"
    if node.tag in ("subrangeSigned", "subrangeUnsigned"):
        return f"{type_text(node.need('baseType/*'))} ({_bounds(node.need('range'))})"
    if node.tag == "enum":
        values = (
            one.name() + (f" := {one.get('value')}" if one.get("value") else "") for one in node.all("values/value")
        )
        return f"({', '.join(values)})"
    if not node.tag.isupper():
        raise node.error(f"the type <{node.tag}> is not supported here")
    return node.tag


def _bounds(node: Node) -> str:
    return f"{node.get('lower')}..{node.get('upper')}"


def _initial(node: Node, kind: Node) -> str:
    value = node.first("initialValue/*")
    text = _value(value) if value else ""
    quote = {"string": "'", "wstring": '"'}.get(kind.tag, "")
    if text and not text.startswith(quote):  # Beremiz stores a text as it was typed
        text = quote + text + quote
    return f" := {text}" if text else ""


def _value(node: Node) -> str:
    if node.tag == "arrayValue":
        items = [(one.get("repetitionValue"), _value(one.need("*"))) for one in node.all("value")]
        return f"[{', '.join(text if times in ('', '1') else f'{times}({text})' for times, text in items)}]"
    if node.tag == "structValue":
        members = (f"{one.name('member')} := {_value(one.need('*'))}" for one in node.all("value"))
        return f"({', '.join(members)})"
    return node.get("value")

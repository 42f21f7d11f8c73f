"""Writes a whole project as text: its types, its programs and blocks, and its configurations."""

import re
from pathlib import Path

from airlift_engine.logic.iec.source import Source
from airlift_engine.logic.plcopen.bodies import body
from airlift_engine.logic.plcopen.declarations import data_type, sections, type_text
from airlift_engine.logic.plcopen.tree import Lines, Node, read_tree

_UNITS = {"program": "PROGRAM", "functionBlock": "FUNCTION_BLOCK", "function": "FUNCTION"}
_THIRD_EDITION = ("Method", "Property", "Inheritance", "Interface", "union")
_SECONDS = re.compile(r"PT(\d+(?:\.\d+)?)S")


def read_project(path: Path) -> Source:
    """Read a PLCopen XML file. Raises InputError, with the line, for what is not supported."""
    root = read_tree(path)
    if root.tag != "project" or not root.first("types"):
        raise root.error(f"not a PLCopen XML project: it begins with <{root.tag:.60}>, or has no <types>")
    # CODESYS keeps what belongs to an application, and lists of global variables, in its own <addData>.
    loose = root.all("addData/data/resource")
    configurations = root.all("instances/configurations/configuration")
    owners = [root, *loose, *(resource for one in configurations for resource in one.all("resource"))]
    extras = [one for owner in owners for one in owner.all("addData/data/*")]
    pous = [*root.all("types/pous/pou"), *(one for one in extras if one.tag == "pou")]
    for one in (
        *extras,
        *(extra for pou in pous for path in ("", "interface/") for extra in pou.all(f"{path}addData/data/*")),
    ):
        if one.tag in _THIRD_EDITION:
            raise one.error(f"{one.tag} {one.get('name'):.60}".strip() + " is not supported")
    lists = [one for one in extras if one.tag == "globalVars"]
    list_names = [one.get("name") for one in (*lists, *(one for owner in owners for one in owner.all("globalVars")))]
    # CODESYS and its kin convert a TIME to milliseconds, and take one branch of a chart; Beremiz does neither.
    is_codesys = any(
        "3s-software.com" in one.get("name") for part in (root, *root.all(), *pous) for one in part.all("addData/data")
    )
    lines: Lines = [(root.line, "{attribute 'time_unit' := 'ms'}" if is_codesys else "")]
    for one in (*root.all("types/dataTypes/dataType"), *(one for one in extras if one.tag == "dataType")):
        lines += data_type(one)
    lines += sections(lists)
    for pou in pous:
        lines += _unqualified(_unit(pou, is_codesys), pou, list_names)
    for one in (*configurations, *loose):
        lines += _configuration(one)
    # Whatever ends a line inside an attribute would put the numbers out of step.
    text = "\n".join(re.sub(r"[\r\n]", " ", text) for _, text in lines)
    return Source(path.name, text, tuple(line for line, _ in lines))


def _unit(pou: Node, is_codesys: bool) -> Lines:
    if pou.get("pouType") not in _UNITS:
        raise pou.error(f"the pouType of {pou.name()} must be one of {', '.join(_UNITS)}")
    keyword = _UNITS[pou.get("pouType")]
    result = f" : {type_text(pou.need('interface/returnType/*'))}" if keyword == "FUNCTION" else ""
    heading = (pou.line, f"{keyword} {pou.name()}{result}")
    return [
        heading,
        *sections(pou.all("interface/*")),
        *body(pou, is_codesys),
        (pou.line, f"END_{keyword}"),
    ]


def _unqualified(lines: Lines, pou: Node, list_names: list[str]) -> Lines:
    """CODESYS writes `GVL.Level` for the global `Level` of the list GVL. The standard has no such names."""
    own = {
        one.get("name").lower() for part in pou.all("interface/*") if part.tag != "externalVars" for one in part.all()
    }
    names = [re.escape(name) for name in list_names if name and name.lower() not in own]
    if not names:
        return lines
    qualified = re.compile(rf"'[^']*'|(?<![\w.])(?:{'|'.join(names)})\.(\w+)", re.IGNORECASE)

    def shortened(found: re.Match[str]) -> str:
        if (found[1] or "").lower() in own - {""}:
            raise pou.error(f"{pou.name()} uses both {found[0]} and a {found[1]} of its own; rename one of them")
        return found[1] or found[0]

    return [(line, qualified.sub(shortened, text)) for line, text in lines]


def _configuration(node: Node) -> Lines:
    """A resource that stands alone gets a configuration. One that runs nothing only declares its variables."""
    resources = node.all("resource") if node.tag == "configuration" else [node]
    running = [one for one in resources if one.first("pouInstance") or one.first("task/pouInstance")]
    if settings := node.first("configVars/configVariable"):
        raise settings.error("VAR_CONFIG is not supported in XML; give the variable its address where it is declared")
    lines = sections(
        [one for owner in dict.fromkeys([node, *resources]) if owner not in running for one in owner.all("globalVars")]
    )
    if not running:
        return lines
    for resource in running:
        lines += [(resource.line, f"RESOURCE {_title(resource)} ON PLC"), *sections(resource.all("globalVars"))]
        lines += map(_task, resource.all("task"))
        for task in (*resource.all("task"), resource):
            for one in task.all("pouInstance"):
                timing = "" if task is resource else f" WITH {task.name()}"
                kind = one.name("typeName" if one.get("typeName") else "name")
                lines.append((one.line, f"    PROGRAM {one.name()}{timing} : {kind};"))
        lines.append((resource.line, "END_RESOURCE"))
    return [(node.line, f"CONFIGURATION {_title(node)}"), *lines, (node.line, "END_CONFIGURATION")]


def _title(node: Node) -> str:
    """A device's name may be any text, and nothing refers to it."""
    return node.get("name") if re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", node.get("name")) else f"{node.tag}{node.line}"


def _task(task: Node) -> tuple[int, str]:
    interval = task.get("interval")
    if seconds := _SECONDS.fullmatch(interval):
        interval = f"T#{seconds[1]}s" if float(seconds[1]) else ""
    if settings := task.first("addData/data/TaskSettings"):
        kind, given = settings.get("KindOfTask"), settings.get("Interval")
        if kind not in ("Cyclic", "Freewheeling"):
            raise settings.error(f"the task {task.name()} is of the kind {kind!r:.40}; only cyclic ones are supported")
        if given and kind == "Cyclic":
            unit = settings.get("IntervalUnit").replace("µ", "u") or "ms"
            interval = f"T#{given}{unit}" if given.isdigit() else given
    details = {"SINGLE": task.get("single"), "INTERVAL": interval, "PRIORITY": task.get("priority") or "0"}
    return task.line, f"    TASK {task.name()}({', '.join(f'{key} := {one}' for key, one in details.items() if one)});"

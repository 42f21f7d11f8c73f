"""Finds the PLC's variables, by the I/O map and by name, and ties them to the tags in the server's own data types."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from asyncua import ua

from airlift.opcua_client.remote import Remote
from airlift_engine.errors import InputError
from airlift_engine.logic.io_map import VISIBLE, MapRow, tag_key
from airlift_engine.logic.ports import Variable
from airlift_engine.logic.wiring import WRITABLE, Wiring, wire
from airlift_engine.session.validation import CASE_DONE, SCAN_DONE
from airlift_tags import Kind
from airlift_tags.spelling import suggestion

MAX_NODES = 50_000
MAX_DEPTH = 16

_Type = ua.VariantType
_BITS = {_Type.SByte: 8, _Type.Int16: 16, _Type.Int32: 32, _Type.Int64: 64}
_UNSIGNED_BITS = {_Type.Byte: 8, _Type.UInt16: 16, _Type.UInt32: 32, _Type.UInt64: 64}
_LIMITS = {kind: (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for kind, bits in _BITS.items()}
_LIMITS |= {kind: (0, 2**bits - 1) for kind, bits in _UNSIGNED_BITS.items()}
_TYPES = {_Type.Boolean: bool, _Type.Float: float, _Type.Double: float, _Type.String: str} | dict.fromkeys(_LIMITS, int)
_NODE_ID = re.compile(r"(?:ns=(\d{1,5});|nsu=([^;]*);)?([isgb]=.+)", re.DOTALL)
_FAMILIES = {key.partition("_")[0] for key in VISIBLE}
_LISTED = 5

_Path = tuple[str, ...]


@dataclass(frozen=True)
class Node:
    """The `key` of a variable on the server."""

    id: ua.NodeId
    type: ua.VariantType
    is_writable: bool


async def bind(remote: Remote, url: str, rows: Sequence[MapRow]) -> Wiring:
    """Tie the server's variables to tags. Raises InputError for a mistake in the map or in the PLC's set-up."""
    paths, is_complete = await _browsed(remote)
    namespaces = await remote.namespaces()
    mapped: dict[ua.NodeId, MapRow] = {}
    for row in rows:
        node = _node_id(row, namespaces) or _by_path(row, paths, url)
        if node in mapped:
            raise InputError(f"{row.place}: {row.target} is in the map already ({mapped[node].place})")
        mapped[node] = row
    names = {node: row.target for node, row in mapped.items() if row.tag}
    names |= _by_name({node: path for node, path in paths.items() if node not in mapped})
    nodes, variables = list(names), []
    attributes = (ua.AttributeIds.Value, ua.AttributeIds.DataType, ua.AttributeIds.UserAccessLevel)
    for node, *described in zip(nodes, *[await remote.read(nodes, one) for one in attributes], strict=True):
        path = ".".join(paths.get(node, ()))
        try:
            variables.append(_variable(node, names[node], path, *described))
        except ValueError as error:
            if node in mapped or tag_key(names[node]) in VISIBLE:
                raise InputError(f"{mapped[node].place if node in mapped else url}: {names[node]} {error}") from None
    by_address = [replace(row, variable="", address=node.to_string()) for node, row in mapped.items() if row.tag]
    try:
        wiring = wire(url, variables, by_address)
    except InputError as error:
        cut = "" if is_complete else f". Only its first {MAX_NODES:,} nodes were searched for names"
        raise InputError(f"{error}{cut}") from None
    return _with_access_checked(wiring, url)


async def _browsed(remote: Remote) -> tuple[dict[ua.NodeId, _Path], bool]:
    """Each variable's shortest path, and whether those are all."""
    objects = ua.NodeId(ua.ObjectIds.ObjectsFolder)
    seen, variables = {objects, ua.NodeId(ua.ObjectIds.Server)}, {}
    level: dict[ua.NodeId, _Path] = {objects: ()}
    for _ in range(MAX_DEPTH):
        below: dict[ua.NodeId, _Path] = {}
        for path, references in zip(level.values(), await remote.children(list(level)), strict=True):
            for one in references:
                node = ua.NodeId(one.NodeId.Identifier, one.NodeId.NamespaceIndex)
                if node not in seen:
                    seen.add(node)
                    below[node] = (*path, (one.BrowseName.Name or "").replace('"', ""))
                    if one.NodeClass == ua.NodeClass.Variable:
                        variables[node] = below[node]
        if len(seen) > MAX_NODES:
            return variables, False
        level = below
    return variables, True


def _node_id(row: MapRow, namespaces: list[str]) -> ua.NodeId | None:
    found = _NODE_ID.fullmatch(row.target)
    if not found:
        if row.target.lower().startswith(("ns=", "nsu=")):
            raise InputError(f"{row.place}: {row.target!r:.100} is not a NodeId such as ns=3;s=Pump or ns=4;i=17")
        return None
    index, uri, identifier = found.groups()
    if uri is not None and uri not in namespaces:
        raise InputError(f"{row.place}: the server has no namespace {uri:.100}; it has {', '.join(namespaces):.400}")
    try:
        node = ua.NodeId.from_string(f"ns={index or 0 if uri is None else namespaces.index(uri)};{identifier}")
        node.to_binary()
    except Exception:
        raise InputError(f"{row.place}: {row.target!r:.100} is not a valid NodeId") from None
    return ua.NodeId(node.Identifier, node.NamespaceIndex)


def _by_path(row: MapRow, paths: dict[ua.NodeId, _Path], url: str) -> ua.NodeId:
    """A row may give the end of a variable's path, such as GVL.Pump. A PLC address is known only to the PLC."""
    given = row.variable or row.address
    ending = "." + given.replace('"', "").lower()
    found = [node for node, path in paths.items() if f".{'.'.join(path)}".lower().endswith(ending)]
    if len(found) > 1:
        choices = " or ".join(".".join(paths[node]) for node in found[:_LISTED])
        raise InputError(f"{row.place}: {given} may be {choices}; say which")
    if not found:
        hint = suggestion(ending.rpartition(".")[2], sorted({path[-1] for path in paths.values()}), "give its NodeId")
        raise InputError(f"{row.place}: {url} has no variable {given:.100}; {hint}")
    return found[0]


def _by_name(paths: dict[ua.NodeId, _Path]) -> dict[ua.NodeId, str]:
    """The variables that are named as tags are, also as members of a structure, and those that may be misspelt.

    Where a name comes again further down, as in an instance of a function block, the uppermost counts.
    """
    names, depths = {}, dict[str, int]()
    for node, path in paths.items():
        endings = (".".join(path[-count:]) for count in (4, 3, 2))
        name = next((ending for ending in endings if tag_key(ending) in VISIBLE), path[-1])
        key, depth = tag_key(name), len(path) - name.count(".")
        if key.partition("_")[0] in _FAMILIES and depths.setdefault(key, depth) >= depth:
            names[node] = name
    return names


def _variable(
    node: ua.NodeId, name: str, path: str, value: ua.DataValue, data_type: ua.DataValue, access: ua.DataValue
) -> Variable:
    if not data_type.StatusCode.is_good():
        raise ValueError(f"is no variable of the server's ({data_type.StatusCode.name})")
    if value.StatusCode.name in ("BadNotReadable", "BadUserAccessDenied"):
        raise ValueError(f"may not be read ({value.StatusCode.name}); see its access rights in the PLC, and --plc-user")
    kind, declared = value.Value.VariantType, data_type.Value.Value
    if declared.NamespaceIndex == 0 and declared.Identifier in range(1, _Type.String + 1):
        kind = _Type(declared.Identifier)  # else it is the maker's own type, such as WORD, or an enumeration
    if kind not in _TYPES or value.Value.is_array:
        raise ValueError(f"holds {'an array' if value.Value.is_array else kind.name}, and no number, Boolean or text")
    key = Node(node, kind, bool((access.Value.Value or 0) & ua.AccessLevel.CurrentWrite.mask))
    tag, _, ending = tag_key(name).rpartition("_")
    way = ending if tag in VISIBLE else ""  # as in Z1_Command_In and Z1_Command_Out
    return Variable(
        name, _TYPES[kind], writes=way != "in", settable=way != "out", limits=_LIMITS.get(kind),
        single=kind is _Type.Float, address=node.to_string(), path=path, key=key,
    )  # fmt: skip


def _with_access_checked(wiring: Wiring, url: str) -> Wiring:
    """An input must be writable. An output need not be, but the PLC then cannot see what an operator does to it."""
    locked = [port for port in wiring.inputs if not port.variable.key.is_writable]
    needed = [port for port in locked if port.tag.kind not in WRITABLE and port.tag.name not in (SCAN_DONE, CASE_DONE)]
    if needed:
        names = ", ".join(port.variable.name for port in needed[:_LISTED])
        more = f" and {len(needed) - _LISTED} more" if len(needed) > _LISTED else ""
        raise InputError(f"{url}: the inputs {names}{more} may not be written; see their access rights, and --plc-user")
    blind = [port.variable.name for port in locked if port.tag.kind is Kind.SETPOINT]
    notes = [f"{url}: {', '.join(blind)} may not be written, so the PLC will not see the operator's values"]
    return replace(wiring, notes=tuple(notes) if blind else ())

"""Reads a PLCopen XML project (TC6 2.0 and 2.01) by writing it out as IEC 61131-3 text, with the XML file's lines."""

from airlift_engine.logic.plcopen.project import read_project

__all__ = ["read_project"]

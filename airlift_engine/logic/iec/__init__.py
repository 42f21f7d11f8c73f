"""IEC 61131-3: compiles Structured Text and textual SFC, and runs the result on simulated time.

program = compile_program([read_source(path)])
plc = Plc(program)
plc.write(program.find("Start"), True)
plc.run_until(10.0)
"""

from airlift_engine.logic.iec.configuration import Task
from airlift_engine.logic.iec.plc import Plc, ProgramFault
from airlift_engine.logic.iec.program import Program, compile_program
from airlift_engine.logic.iec.source import Source, read_source
from airlift_engine.logic.iec.statements import Point
from airlift_engine.logic.iec.variables import Variable

__all__ = ["Plc", "Point", "Program", "ProgramFault", "Source", "Task", "Variable", "compile_program", "read_source"]

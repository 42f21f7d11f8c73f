from airlift_engine.logic.iec import Plc, Source, compile_program


def compiled(text):
    return compile_program([Source("main.st", text)])


def main(variables, body, before=""):
    """A lone program whose body begins on line 2."""
    return f"{before} PROGRAM main VAR {variables} END_VAR\n{body}\nEND_PROGRAM\n"


def after(text, seconds=0):
    """The values by name, after a cycle at each whole second from 0."""
    plc = Plc(compiled(text))
    plc.run_until(0)
    plc.run_until(seconds)
    return {path.removeprefix("main."): value for path, value in plc.values().items()}

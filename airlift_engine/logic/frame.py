"""The empty program and the configuration that `airlift tags --format iec` puts round its declarations.

Other compilers take global variables only inside a configuration, and that only if it runs a program.
"""

import re

OPENING = """\
(* Write your logic into this program. Or leave this file as it is, in one folder with your own programs. *)
PROGRAM AirliftLogic
VAR_EXTERNAL
    Sim_Time : LREAL;
END_VAR
    RETURN;
END_PROGRAM

CONFIGURATION AirliftPlant
"""
CLOSING = """\
RESOURCE AirliftPlc ON PLC
    TASK AirliftTask(INTERVAL := T#1s, PRIORITY := 0);
    PROGRAM AirliftMain WITH AirliftTask : AirliftLogic;
END_RESOURCE
END_CONFIGURATION
"""

_OPENING, _CLOSING = (
    re.compile(r"\s+".join(map(re.escape, text.split())), re.IGNORECASE)
    for text in (OPENING.partition("\n")[2], CLOSING)
)


def without_frame(text: str) -> str:
    """Return the text without the empty program and its configuration, if both are unchanged. No line moves."""
    if not (_OPENING.search(text) and _CLOSING.search(text)):
        return text
    for part in (_OPENING, _CLOSING):
        text = part.sub(lambda found: re.sub(r"[^\r\n]", "", found[0]), text, count=1)
    return text

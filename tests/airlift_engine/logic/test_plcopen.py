"""PLCopen XML projects, in the forms that Beremiz and CODESYS write."""

import pytest

import airlift
from airlift_engine.logic.plcopen import read_project, tree


def st(text):
    return f"<ST><xhtml:p><![CDATA[{text}]]></xhtml:p></ST>"


def variable(name, kind, more=""):
    return f'<variable name="{name}"><type>{kind}</type>{more}</variable>'


def part(tag, number, after=(), attributes="", inside=""):
    links = "".join(f'<connectionPointIn><connection refLocalId="{one}"/></connectionPointIn>' for one in after)
    return f'<{tag} localId="{number}" {attributes}>{links}{inside}</{tag}>\n'


def when(text):
    return f'<condition><inline name="">{st(text)}</inline></condition>'


def project(types="", pous="", instances="", more=""):
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        '<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">\n'
        f"<types><dataTypes>{types}</dataTypes>\n<pous>{pous}</pous></types>\n"
        f"<instances><configurations>{instances}</configurations></instances>{more}</project>\n"
    )


TYPES = f"""<dataType name="Plan"><baseType><struct>
{variable("Wait", "<TIME/>")}
{variable("Openings", '<array><dimension lower="1" upper="3"/><baseType><REAL/></baseType></array>')}
</struct></baseType></dataType>"""
PLAN = """<initialValue><structValue><value member="Wait"><simpleValue value="T#3s"/></value><value member="Openings">
<arrayValue><value repetitionValue="2"><simpleValue value="20.0"/></value><value><simpleValue value="70.0"/></value>
</arrayValue></value></structValue></initialValue>"""
WIDE = st("Z1_Command := P.Openings[3];")
CHART = "".join([
    part("step", 1, (), 'name="Idle" initialStep="true"'),
    part("transition", 2, [1], inside=when("Command_Start")),
    part("simultaneousDivergence", 3, [2]),
    part("step", 4, [3], 'name="Pump"'),
    part("actionBlock", 5, [4], inside='<action localId="0"><reference name="HosePump_Run"/></action>'),
    part("step", 6, [3], 'name="Valve"'),
    part("actionBlock", 7, [6], inside='<action qualifier="D" duration="T#1s"><reference name="Open"/></action>'),
    part("simultaneousConvergence", 8, [4, 6]),
    part("transition", 9, [8], inside='<condition negated="true"><reference name="Early"/></condition>'),
    part("step", 10, [9], 'name="Done"'),
    part("actionBlock", 11, [10], inside=f'<action qualifier="P"><inline>{WIDE}</inline></action>'),
    part("transition", 12, [10], inside=when("Done.T > T#5s")),
    part("jumpStep", 13, [12], 'targetName="Idle"'),
])  # fmt: skip
HALF = st("(* a < b *)\nHalf := x / 2.0;")
BEREMIZ = project(
    TYPES,
    f"""<pou name="Half" pouType="function"><interface><returnType><REAL/></returnType>
<inputVars>{variable("x", "<REAL/>")}</inputVars></interface><body>{HALF}</body></pou>
<pou name="Main" pouType="program"><interface>
<localVars>{variable("P", '<derived name="Plan"/>', PLAN)}{variable("HosePump_Run", "<BOOL/>")}
{variable("Command_Start", "<BOOL/>")}</localVars>
<externalVars>{variable("Z1_Command", "<REAL/>")}</externalVars></interface>
<actions><action name="Open"><body>{st("Z1_Command := Half(P.Openings[2]);")}</body></action></actions>
<transitions><transition name="Early"><body>{st(":= Valve.T < P.Wait;")}</body></transition></transitions>
<body><SFC>{CHART}</SFC></body></pou>""",
    f"""<configuration name="Config0"><resource name="Res0"><task name="task0" priority="0" interval="T#100ms">
<pouInstance name="instance0" typeName="Main"/></task></resource>
<globalVars>{variable("Z1_Command", "<REAL/>")}</globalVars>
</configuration>""",
)


def data(name, inside):
    return f'<addData><data name="http://www.3s-software.com/plcopenxml/{name}">{inside}</data></addData>'


def branch(number, step, opening):
    entry = f'<attributes><attribute guid="a6b08bd8-b696-47e3-9cbf-7408b61c9ff8">{step}_entry</attribute></attributes>'
    wired = f'<condition><connectionPointIn><connection refLocalId="{number}"/></connectionPointIn></condition>'
    return (
        part("inVariable", number, inside="<expression>GVL.Command_Start</expression>")
        + part("transition", number + 1, [2], inside=wired)
        + part("step", number + 2, [number + 1], f'name="{step}"', data("sfc/element", entry)),
        f'<action name="{step}_entry"><body>{st(f"GVL.Z1_Command := TIME_TO_REAL(T#{opening}ms);")}</body></action>',
    )


LEFT, RIGHT = branch(10, "Near", 30), branch(20, "Far", 60)
CODESYS_MAIN = f"""<pou name="PLC_PRG" pouType="program"><interface/><actions>{LEFT[1]}{RIGHT[1]}</actions><body><SFC>
{part("step", 1, (), 'name="Init" initialStep="true"')}{part("selectionDivergence", 2, [1])}{LEFT[0]}{RIGHT[0]}
</SFC></body></pou>"""
CODESYS = project(more=data("application", f"""<resource name="Application">
<task name="MainTask" interval="PT0S" priority="1"><pouInstance name="PLC_PRG" typeName=""/>
{data("tasksettings", '<TaskSettings KindOfTask="Cyclic" Interval="50000" IntervalUnit="us"/>')}</task>
<globalVars name="GVL">{variable("Z1_Command", "<REAL/>")}{variable("Command_Start", "<BOOL/>")}</globalVars>
{data("pou", CODESYS_MAIN)}</resource>"""))  # fmt: skip


@pytest.fixture
def started(tmp_path):
    def start(text, encoding="utf-8"):
        (tmp_path / "plc.xml").write_bytes(text.encode(encoding))
        session = airlift.open_session(controller=tmp_path / "plc.xml")
        session.step(2)
        session.write("Command.Start", True)
        return session

    return start


def line_of(text, fragment):
    return text[: text.index(fragment)].count("\n") + 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_chart_with_types_a_function_and_a_task_runs(started, encoding):
    session, seen = started(BEREMIZ.replace("\n", "\r\n"), encoding), []
    for _ in range(5):
        session.step()
        seen.append((session.read("HosePump.Run"), session.read("Z1.Command")))
    assert seen == [(True, 0), (True, 10), (True, 10), (False, 70), (False, 70)]


def test_codesys_takes_the_left_branch_and_counts_milliseconds(started, tmp_path):
    session = started(CODESYS)
    session.step(2)
    assert session.read("Z1.Command") == 30
    assert "INTERVAL := T#50000us" in read_project(tmp_path / "plc.xml").text


def test_a_flag_that_steers_a_chart_in_codesys_is_refused(started):
    flagged = f"<interface><inputVars>{variable('SFCReset', '<BOOL/>')}</inputVars></interface>"
    with pytest.raises(airlift.InputError, match="the flag SFCReset of the chart PLC_PRG"):
        started(CODESYS.replace("<interface/>", flagged))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (HALF, "<LD/>", r"Half is a ladder diagram \(LD\).* give the \.st file"),
        (HALF, "<FBD/>", r"Half is a function block diagram \(FBD\)"),
        (st(":= Valve.T < P.Wait;"), "<IL/>", r"the transition Early is an instruction list \(IL\)"),
        ("x / 2.0", "y / 2.0", r".*\by\b"),
        ("Done.T > T#5s", "Done.T > > T#5s", ""),
        ("<TIME/>", "<pointer/>", "the type <pointer> is not supported"),
        ('targetName="Idle"', 'targetName="Gone"', "a jump leads to 'Gone'"),
        ('refLocalId="12"', 'refLocalId="99"', "a connection comes from '99'"),
        ('name="Pump"', 'name="a; b"', "the name of <step> must be an identifier"),
        ("<project ", '<!DOCTYPE p [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><project ', "a DOCTYPE is not allowed"),
        ("<TIME/>", "&lol;", "not readable as XML: undefined entity"),
        ("<TIME/>", "<a>" * 200, "past the limit"),
    ],
)
def test_a_refusal_names_the_xml_files_line(started, old, new, message):
    with pytest.raises(airlift.InputError, match=rf"plc\.xml, line {line_of(BEREMIZ, old)}\b.*{message}"):
        started(BEREMIZ.replace(old, new))


def test_a_run_time_error_names_the_xml_files_line(started):
    session = started(BEREMIZ.replace("x / 2.0", "x / (x - 20.0)"))
    with pytest.raises(airlift.ControllerFailure, match=rf"plc\.xml, line {line_of(BEREMIZ, 'x / 2.0')}: division"):
        session.step(5)


def test_an_oversize_file_and_other_xml_are_refused(started, monkeypatch):
    with pytest.raises(airlift.InputError, match="not a PLCopen XML project"):
        started("<UANodeSet/>")
    monkeypatch.setattr(tree, "MAX_BYTES", 1000)
    with pytest.raises(airlift.InputError, match="larger than the limit"):
        started(BEREMIZ)

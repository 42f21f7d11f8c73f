"""The steps that bring snapshots and recordings of earlier releases up to date.

State that a snapshot lacks takes the value that it is declared with, and a new sensor starts at its true value. So a
step needs code only where state was renamed or rearranged, or where that default would be wrong.
"""

from typing import Any

from airlift_engine.formats import Format, no_change
from airlift_tags.sensor_watch import readings_by_name

_PIPE_RECORDS_1 = {
    "drive": """
        bypass_from bypass_to inlet_from inlet_to outlet_from outlet_to dump_from dump_to compressor_kg_s feed_kg_s
        line_k settling particle_diameter screen_loss nozzle_loss air_leak_area riser_leak_area""",
    "lumped": """
        step_s receiver_kg receiver_pa line_air_kg line_pa line_water_kg line_flow mixer_flow separator_pa air_in
        air_out water_in water_out solids_in solids_lifted solids_dumped steps""",
    "reading": """
        compressor_air mixer_air mixer_solids outlet_air outlet_water outlet_solids fed supply_velocity foot_pa
        mixer_pa top_pa receiver_pa separator_pa solids_kg level_height bed_height line_water_height""",
}


def _links_to_2(links: dict[str, Any], scan: int) -> None:
    """The air line is a link of its own, and each speed in the doser's dead time has its scan of arrival."""
    names = {"temperature_k": "line_k", "steady_k": "line_target_k", "air_kg_s": "line_air_kg_s"}
    links["AirLine"] = {new: links["Riser"].pop(old) for new, old in names.items()}
    doser = links["Doser"]
    doser["under_way"] = [[arrival, speed] for arrival, speed in enumerate(doser.pop("speeds"), start=scan + 1)]
    if not doser["under_way"]:  # it has no dead time
        doser["under_way"] = [[scan, doser["output"]]]


def _snapshot_to_2(snapshot: dict[str, Any]) -> None:
    """The pipe's records and the readings that the alarms remember go by name, no longer by position."""
    watch = snapshot["alarms"]["watch"]
    watch["earlier"] = [readings_by_name(saved) for saved in watch["earlier"]]
    _links_to_2(snapshot["plant"]["links"], snapshot["plant"]["scan"])
    riser = snapshot["plant"]["links"]["Riser"]
    del riser["reading"]  # the pipe has it too
    for record, names in _PIPE_RECORDS_1.items():
        riser["pipe"][record] = dict(zip(names.split(), riser["pipe"][record], strict=True))


def _recording_line_to_2(line: dict[str, Any]) -> None:
    """Version 1 holds no events, and the readings only each minute, as doubles."""
    if "format" in line:
        line |= {"holds_events": False, "sample_type": "<f8", "environment": {"release": line["program"]}}
        line["sampled"] = line.pop("readings")
    elif "readings" in line:
        line["sample"] = line.pop("readings")


SNAPSHOT = Format("snapshot", (_snapshot_to_2, no_change))
RECORDING = Format("recording", (_recording_line_to_2, no_change))

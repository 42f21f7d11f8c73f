"""What a check judged, and with what: the data that let a filed report be traced and repeated."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import Any

from airlift_engine.logic.fingerprint import Fingerprint
from airlift_engine.recording.environment import environment
from airlift_engine.version import VERSION
from plant_model.spec import PlantSpec
from studies.check.specification import Specification
from studies.check.suite import CheckCase


@dataclass(frozen=True)
class Scope:
    """Which of the suite's cases were asked for, on which plant, and when."""

    named: tuple[str, ...] = ()
    quick: bool = False
    plant_file: Path | None = None
    plant: PlantSpec = field(default_factory=PlantSpec)  # as that file was when the cases were made
    date_utc: str = field(default_factory=lambda: datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"))

    @property
    def whole_suite(self) -> bool:
        """Whether no case of the suite was left out."""
        return not self.named and not self.quick


def data_sha256(data: Any) -> str:
    """Hash plain data, whatever the order of its keys."""
    return sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def provenance(
    scope: Scope, specification: Specification, cases: Sequence[CheckCase], source: Fingerprint
) -> dict[str, Any]:
    """Return the `provenance` of check.json. The plant's hash is of all its values, so a comment does not change it."""
    plant = scope.plant
    return {
        "date_utc": scope.date_utc,
        "program_version": VERSION,
        "plant_sha256": data_sha256(plant.model_dump(mode="json")),
        "controller_sha256": source.sha256,
        "controller_modules": [{"module": name, "sha256": digest} for name, digest in source.modules.items()],
        "cycle_ms": source.cycle_ms,
        "plant_file": scope.plant_file and str(scope.plant_file),
        "plant": {
            "water_depth_m": plant.water_depth_m,
            "mixer_depth_m": plant.mixer_depth_m,
            "supply_pipe_m": plant.supply_pipe.diameter_m,
            "lift_pipe_m": plant.lift_pipe.diameter_m,
            "feed_kg_s": plant.solids.feed_kg_s,
            "max_air_kg_s": plant.compressor.max_kg_s,
            "max_pressure_mpa": plant.compressor.max_pressure_mpa,
        },
        "suite": specification.suite,
        "quick": scope.quick,
        "named_cases": list(scope.named),
        "cases_sha256": data_sha256([case.data for case in cases]),
        "waived": list(specification.waived),
        "requirement_files": specification.sources(),
        "environment": dict(environment()),
    }

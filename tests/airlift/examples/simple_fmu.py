"""The example class as the model of an FMU, for pythonfmu to pack."""

from functools import partial
from types import SimpleNamespace

from pythonfmu import Boolean, Fmi2Causality, Fmi2Slave, Fmi2Variability, Real, String
from simple_controller import OUTPUTS, READS, SimpleController

from airlift_tags import TAGS
from airlift_tags.design import Design

STATUS = [f"Controller.{name}" for name in ("State", "StartKind", "HopperDelay", "TripCause", "LastRefusal")]
WRITES = [*OUTPUTS, "Compressor.FlowSetpoint", "Controller.Mode", *STATUS]
TYPES = {float: Real, bool: Boolean, str: String}


class SimpleFmu(Fmi2Slave):
    def __init__(self, **options):
        super().__init__(**options)
        self.tags = {name: TAGS[name].type() for name in (*READS, *STATUS)}
        self.design = dict.fromkeys(Design.__dataclass_fields__, 0.0)
        for name in self.design:
            self.declare(f"Design.{name}", self.design, name, Fmi2Causality.parameter, Fmi2Variability.fixed)
        for name in self.tags:
            self.declare(f"{name}_In" if name in WRITES else name, self.tags, name, Fmi2Causality.input)
        for name in WRITES:
            self.declare(name, self.tags, name, Fmi2Causality.output)

    def declare(self, name, values, key, causality, variability=Fmi2Variability.discrete):
        access = {"getter": partial(values.get, key), "setter": partial(values.__setitem__, key)}
        self.register_variable(TYPES[type(values[key])](name, causality=causality, variability=variability, **access))

    def exit_initialization_mode(self):
        self.logic = SimpleController(SimpleNamespace(**self.design))

    def do_step(self, current_time, step_size):
        self.tags.update(self.logic.scan(current_time, self.tags))
        return True

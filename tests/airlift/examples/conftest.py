import pytest

from airlift.modbus_server.export import map_csv

collect_ignore = ["simple_fmu.py"]  # it can be imported only inside its FMU


@pytest.fixture(scope="session")
def map_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "modbus.csv"
    path.write_text(map_csv(), encoding="utf-8")
    return path

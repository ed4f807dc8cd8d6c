import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# Each test under these is marked realtime. Elsewhere, a test that needs to carries the mark itself.
REALTIME = (
    "test/board/",
    "test/cli/test_doctor.py",
    "test/cli/test_supervisor.py",
    "test/devices/test_royale.py",
    "test/nodes/",
    "test/radars/test_drivers.py",
)


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.nodeid.startswith(REALTIME):
            item.add_marker(pytest.mark.realtime)
        if item.get_closest_marker("installs") and "installs" not in config.option.markexpr:
            item.add_marker(pytest.mark.skip(reason="takes minutes, and the network; choose it with -m installs"))


@pytest.fixture(scope="session")
def shared():
    """The folder of recordings and weights that the project may not redistribute."""
    folder = os.environ.get("VITALS_ROS_SHARED")
    if not folder:
        pytest.skip("set VITALS_ROS_SHARED to the folder that holds recordings/ and models/")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def weights(shared):
    return shared / "models" / "yolo11n-pose.onnx"

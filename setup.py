"""For pip; colcon builds with CMakeLists.txt. Both take the version from package.xml."""

import runpy
import shutil
from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithInterfaceSources(build_py):
    """Adds what vitals_ros.interfaces generates the messages from."""

    def run(self) -> None:
        super().run()
        folder = Path(self.build_lib, "vitals_ros", "interface_sources")
        shutil.rmtree(folder, ignore_errors=True)
        for pattern in runpy.run_path("vitals_ros/interfaces.py")["SOURCES"]:
            for file in Path().glob(pattern):
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, folder / file)


setup(version=ElementTree.parse("package.xml").findtext("version"), cmdclass={"build_py": BuildWithInterfaceSources})

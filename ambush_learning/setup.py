from xml.etree import ElementTree

from setuptools import find_packages, setup

NAME = "ambush_learning"

setup(
    name=NAME,
    version=ElementTree.parse("package.xml").findtext("version"),
    packages=find_packages(include=[f"{NAME}*"]),
    package_data={f"{NAME}.nare": ["*.safetensors"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [f"inference = {NAME}.nodes:main"],
        "ambush.planners": [f"nare = {NAME}.nare.planner:nare", f"paper-nare = {NAME}.nare.planner:paper_nare"],
        "ambush.ros_planners": [f"nare = {NAME}.ros.client:nare", f"paper-nare = {NAME}.ros.client:paper_nare"],
        "ambush.launch_planner": [f"nare = {NAME}.ros.launch:default_planner"],
        "ambush.launch_nodes": [f"nare = {NAME}.ros.launch:inference_nodes"],
    },
)

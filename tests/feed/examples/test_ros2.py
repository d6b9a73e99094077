"""The ROS 2 node. Its discovery uses multicast, so everything runs in a network namespace with only loopback.

MYOLIVE_ROS_PYTHON names a Python that has ros-rclpy[fastrtps], ros-sensor-msgs and websockets.
"""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.feed.rig import EXAMPLES, Process
from tests.support import until


class Ros(ExitStack):
    def __init__(self, python, folder):
        super().__init__()
        self.python = python
        self.environment = os.environ | {"ROS_HOME": str(folder), "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}

    def begin(self):
        script = "ip link set lo up && ip -o link && exec cat"
        self.space = self.enter_context(Process("unshare", "-rn", "sh", "-c", script, stdin=subprocess.PIPE))
        until(lambda: self.space.out or self.space.poll() is not None)
        if self.space.poll() is not None:
            pytest.skip("needs a network namespace of its own")
        with self.inside("ip", "-o", "link", "show", "up") as links:
            links.finish()
        assert [line.split()[1] for line in links.out] == ["lo:"]
        self.node = self.inside(self.python, EXAMPLES / "ros2_node.py")
        self.listener = self.inside(self.python, Path(__file__).with_name("ros_listener.py"))
        until(lambda: self.heard("gesture"))

    def inside(self, *command):
        entry = "nsenter", "--target", self.space.pid, "--user", "--net", "--preserve-credentials"
        return self.enter_context(Process(*entry, *command, env=self.environment))

    def run(self, *arguments):
        return self.inside(sys.executable, "-m", "myolive", "run", *arguments, "--ws", 8765, "--wait-for", 1)

    def heard(self, topic):
        return [value for name, value in self.listener.events if name == topic]


@pytest.fixture
def ros(tmp_path):
    if not (os.environ.get("MYOLIVE_ROS_PYTHON") and all(map(shutil.which, ("unshare", "nsenter", "ip")))):
        pytest.skip("needs MYOLIVE_ROS_PYTHON, unshare, nsenter and ip")
    with Ros(os.environ["MYOLIVE_ROS_PYTHON"], tmp_path) as ros:
        ros.begin()
        yield ros


def test_real_motion_comes_in_ros_units_and_axes_whichever_way_the_band_is_worn(data, ros):
    path, readings = data / "formats" / "signs" / "sign_1.csv", {}
    for toward in ("wrist", "elbow"):
        before = len(ros.heard("imu"))
        process = ros.run("--headless", "--source", f"replay:{path}", "--x-toward", toward, "--include", "imu")
        assert process.finish() == 0, process.err
        sent = [event for event in process.events if event["type"] == "imu"]
        last = np.radians(np.abs(sent[-1]["gyroscope"]))
        until(
            lambda last=last, before=before: [
                1 for imu in ros.heard("imu")[before + 50 :][-1:] if np.allclose(np.abs(imu[2]), last)
            ]
        )
        turned, felt, rates, frames, stamps = zip(*ros.heard("imu")[-50:], strict=True)
        readings[toward] = np.array(felt), np.array(rates)
        assert set(frames) == {"forearm"}
        assert stamps[-1] == pytest.approx(time.time(), abs=100)
        # Gravity is felt straight up, and the x axis rises as the hand does.
        rotations = Rotation.from_quat(turned)
        assert np.median(rotations.apply(felt), axis=0) == pytest.approx([0, 0, 9.8], abs=1.5)
        pitches = np.degrees(np.arcsin(rotations.apply([1, 0, 0])[:, 2]))
        assert pitches == pytest.approx([event["pitch"] for event in sent[-50:]], abs=0.1)
    assert np.allclose(np.array(readings["wrist"]) * [-1, -1, 1], readings["elbow"])


def test_a_replay_reaches_the_topics(ros, replay):
    process = ros.run(*replay.arguments, "--speed", 2)
    assert process.finish() == 0, process.err
    expected = ["rest", *(name for gesture in replay.gestures for name in (gesture, "rest"))]
    until(lambda: [name for name, _ in groupby(ros.heard("gesture"))] == expected)
    until(lambda: ros.heard("emg")[-1000:] == replay.recording.emg[-1000:].tolist())
    assert 0.3 < max(ros.heard("strength")) <= 1
    assert ros.heard("strength")[-1] == 0
    ros.node.send_signal(signal.SIGINT)
    assert ros.node.finish() == 0, ros.node.err

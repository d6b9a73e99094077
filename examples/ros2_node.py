"""A ROS 2 node for myolive's WebSocket feed. It needs rclpy and websockets, but not myolive itself.

myolive run --ws 8765
python3 examples/ros2_node.py [--ros-args -p url:=ws://127.0.0.1:8765/ -p band:=left -r __ns:=/left]
"""

import asyncio
import json
import math
from contextlib import suppress
from typing import Any

import rclpy
import websockets
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from sensor_msgs.msg import Imu
from std_msgs.msg import Float32, Float32MultiArray, MultiArrayDimension, String

GRAVITY = 9.80665


class Myolive(Node):
    def __init__(self) -> None:
        super().__init__("myolive")
        self.url = self.declare_parameter("url", "ws://127.0.0.1:8765/").value
        self.band = self.declare_parameter("band", "").value  # if your bands have names; else the first is taken
        self.frame = self.declare_parameter("frame_id", "forearm").value
        kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # for a node that starts later
        self.gesture = self.create_publisher(String, "~/gesture", kept)
        self.strength = self.create_publisher(Float32, "~/strength", 10)
        self.emg = self.create_publisher(Float32MultiArray, "~/emg", 100)
        self.imu = self.create_publisher(Imu, "~/imu", 100)
        self.hold("rest", 0)

    async def follow(self) -> None:
        while True:
            with suppress(OSError, asyncio.TimeoutError, websockets.WebSocketException):
                async with websockets.connect(self.url) as socket:
                    try:
                        await socket.send(json.dumps({"type": "subscribe", "include": ["strength", "emg", "imu"]}))
                        async for message in socket:
                            self.publish(json.loads(message))
                    finally:
                        self.hold("rest", 0)
            self.get_logger().warning(f"No feed at {self.url}; start myolive with --ws.", throttle_duration_sec=30)
            await asyncio.sleep(1)

    def hold(self, gesture: str, strength: float) -> None:
        self.gesture.publish(String(data=gesture))
        self.strength.publish(Float32(data=float(strength)))

    def publish(self, event: dict[str, Any]) -> None:
        self.band = self.band or event.get("band", "")
        if event.get("band", "") != self.band:
            return
        if event["type"] == "start":
            self.hold(event["gesture"], event["strength"] or 0)
        elif event["type"] == "end":
            self.hold("rest", 0)
        elif event["type"] == "strength":
            self.strength.publish(Float32(data=float(event["strength"] or 0)))
        elif event["type"] == "emg":
            for frame in event["frames"]:
                message = Float32MultiArray(data=[float(value) for value in frame])
                message.layout.dim = [MultiArrayDimension(label="channel", size=len(frame), stride=len(frame))]
                self.emg.publish(message)
        elif event["type"] == "imu" and None not in event["acceleration"] + event["gyroscope"]:
            self.imu.publish(self.in_ros_terms(event))

    def in_ros_terms(self, event: dict[str, Any]) -> Imu:
        """In m/s² and rad/s, with x toward the hand, and z up when the logo is on top (REP 103 and 145)."""
        imu, (w, x, y, z), signs = Imu(), event["orientation"], (1, 1, 1)
        if event["x_direction"] == "toward_elbow":  # half a turn about z
            (w, x, y, z), signs = (-z, y, -x, w), (-1, -1, 1)
        imu.header.stamp, imu.header.frame_id = Time(nanoseconds=round(event["unix_time"] * 1e9)).to_msg(), self.frame
        for axis, part in zip("wxyz", (w, x, y, z), strict=True):
            setattr(imu.orientation, axis, part / math.hypot(w, x, y, z))
        for axis, sign, felt, turn in zip("xyz", signs, event["acceleration"], event["gyroscope"], strict=True):
            setattr(imu.linear_acceleration, axis, sign * felt * GRAVITY)
            setattr(imu.angular_velocity, axis, sign * math.radians(turn))
        return imu


if __name__ == "__main__":
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)  # so that "rest" can still be sent after Ctrl-C
    with suppress(KeyboardInterrupt):
        asyncio.run(Myolive().follow())
    rclpy.shutdown()

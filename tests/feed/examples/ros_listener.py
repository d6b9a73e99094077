"""Run by the ROS test inside its network namespace. Prints what the node publishes, as JSON."""

import json

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Imu
from std_msgs.msg import Float32, Float32MultiArray, String


def say(*values):
    print(json.dumps(values), flush=True)


def parts(value, axes="xyz"):
    return [getattr(value, axis) for axis in axes]


def say_imu(imu):
    measures = parts(imu.orientation, "xyzw"), parts(imu.linear_acceleration), parts(imu.angular_velocity)
    say("imu", [*measures, imu.header.frame_id, imu.header.stamp.sec])


rclpy.init()
node = rclpy.create_node("listener")
kept = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
node.create_subscription(String, "/myolive/gesture", lambda message: say("gesture", message.data), kept)
node.create_subscription(Float32, "/myolive/strength", lambda message: say("strength", message.data), 1000)
node.create_subscription(Float32MultiArray, "/myolive/emg", lambda message: say("emg", list(message.data)), 10000)
node.create_subscription(Imu, "/myolive/imu", say_imu, 1000)
rclpy.spin(node)

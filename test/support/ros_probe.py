"""A user's program, as far as the stack can tell: a plain rclpy node that commands, listens and calls."""

import itertools
import time
from collections import deque

import rclpy
from ackermann_msgs.msg import AckermannDriveStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Bool
from std_srvs.srv import Trigger
from tierod_msgs.msg import VehicleStatus

RELIABLE = QoSProfile(depth=10)
BEST_EFFORT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TIMEOUT_S = 30.0
_numbers = itertools.count()


def seconds(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


def drive(speed_mps, steering_rad=0.0, stamp_s=0.0):
    message = AckermannDriveStamped()
    message.drive.speed, message.drive.steering_angle = float(speed_mps), float(steering_rad)
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(int(stamp_s * 1e9), 10**9)
    return message


class Probe:
    """It spins only while a test waits, so what a test has just seen does not change under its hands."""

    def __init__(self, namespace, check=lambda: None):
        """`check` is called during every wait, and raises if waiting has become pointless."""
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(f"probe{next(_numbers)}", namespace=namespace, context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._check = check
        self._heard, self._subscriptions, self._publishers, self._repeaters = {}, {}, {}, {}
        self.watch(VehicleStatus, "vehicle/status")
        self.watch(Odometry, "odom")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    @property
    def status(self):
        return self.latest("vehicle/status")

    @property
    def odom(self):
        return self.latest("odom")

    @property
    def speed_mps(self):
        return self.odom.twist.twist.linear.x

    @property
    def truth(self):
        """From the simulator, so it is there whichever node is lost."""
        self.watch(Odometry, "sim/ground_truth")
        return self.latest("sim/ground_truth")

    @property
    def true_speed_mps(self):
        return self.truth.twist.twist.linear.x

    @property
    def car_time_s(self):
        return seconds(self.odom.header.stamp)

    def watch(self, message_type, topic, qos=BEST_EFFORT):
        """Gives the topic's recent messages, oldest first."""
        if topic not in self._heard:
            heard = self._heard[topic] = deque(maxlen=1000)
            self._subscriptions[topic] = self.node.create_subscription(
                message_type, topic, lambda message: heard.append(message), qos
            )
        return self._heard[topic]

    def latest(self, topic):
        if not self._heard[topic]:
            self.wait_until(lambda: self._heard[topic])
        return self._heard[topic][-1]

    def publish(self, topic, message, qos=RELIABLE):
        """Once, and not before someone listens."""
        publisher = self._publisher(topic, type(message), qos)
        if qos is not LATCHED:
            self.wait_until(publisher.get_subscription_count)
        publisher.publish(message)

    def repeat(self, topic, message, qos=RELIABLE, period_s=0.03):
        """Until `silence`, or the next `repeat` on this topic. `message` may be a function that makes each one."""
        make = message if callable(message) else lambda: message
        publisher = self._publisher(topic, type(make()), qos)
        self.silence(topic)
        self._repeaters[topic] = self.node.create_timer(period_s, lambda: publisher.publish(make()))

    def silence(self, topic):
        if timer := self._repeaters.pop(topic, None):
            self.node.destroy_timer(timer)

    def start_afresh(self):
        """Drops all publishers, and all subscriptions but the first two, so that another test can follow."""
        for topic in list(self._repeaters):
            self.silence(topic)
        while self._publishers:
            self.node.destroy_publisher(self._publishers.popitem()[1])
        for topic in list(self._heard)[2:]:
            self.node.destroy_subscription(self._subscriptions.pop(topic))
            del self._heard[topic]

    def wait_until(self, condition, timeout_s=TIMEOUT_S):
        """The timeout only ends a test that has failed; timing is judged by stamps."""
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            self._check()
            last_status = list(self._heard["vehicle/status"])[-1:] if time.monotonic() > deadline_s else None
            assert last_status is None, f"still waiting after {timeout_s} s; last status: {last_status}"
            self._executor.spin_once(timeout_sec=0.05)
        return result

    def wait_car_time(self, duration_s):
        until_s = self.car_time_s + duration_s
        self.wait_until(lambda: self.car_time_s >= until_s)

    def wait_for_mode(self, mode):
        self.wait_until(lambda: self.status.mode == mode)

    def wait_for_rest(self):
        self.wait_until(lambda: self.speed_mps == 0)

    def ask(self, service_type, name, **request):
        """Gives a function that waits for the answer."""
        client = self.node.create_client(service_type, name)
        self.wait_until(client.service_is_ready)
        future = client.call_async(service_type.Request(**request))

        def answer():
            self.wait_until(future.done)
            self.node.destroy_client(client)
            return future.result()

        return answer

    def call(self, service_type, name, **request):
        return self.ask(service_type, name, **request)()

    def trigger(self, name):
        return self.call(Trigger, name)

    def must(self, *names):
        """Calls each service once, and none may refuse."""
        for name in names:
            answer = self.trigger(name)
            assert answer.success, answer.message

    def recover(self):
        """Leaves a simulated car engaged, at rest and without commands, whatever the last test did to it."""
        self.start_afresh()
        self.repeat("teleop", drive(0))
        if self.status.warnings:
            self.trigger("reset_faults")  # a refused command is otherwise shown for seconds
        self.wait_until(lambda: "teleop asks" in self.status.reason or self.status.mode != "autonomous")
        if self.status.mode != "autonomous":
            self.publish("estop", Bool(data=False))
            self.wait_until(lambda: self.trigger("reset_faults").success and self.trigger("engage").success)
        self.wait_until(lambda: self.status.standing)
        self.wait_for_rest()
        self.silence("teleop")
        self.wait_until(lambda: "waiting for a command" in self.status.reason)

    def parameter(self, node, name):
        return parameter_value_to_python(self.call(GetParameters, f"{node}/get_parameters", names=[name]).values[0])

    def set_parameter(self, node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0]

    def describe_parameters(self, node):
        names = self.call(ListParameters, f"{node}/list_parameters").result.names
        return self.call(DescribeParameters, f"{node}/describe_parameters", names=names).descriptors

    def _publisher(self, topic, message_type, qos):
        if (topic, id(qos)) not in self._publishers:
            self._publishers[topic, id(qos)] = self.node.create_publisher(message_type, topic, qos)
        return self._publishers[topic, id(qos)]

"""Rack-and-pinion geometry, after Jensen's appendix A."""

import math


class RackGeometry:
    """Converts between rack travel, positive to the right, and wheel angles, positive to the left."""

    def __init__(self, tie_rod_m: float, steering_arm_m: float, offset_m: float, gap_m: float) -> None:
        """`gap_m` runs sideways from the centred rack's end to the kingpin."""
        self._arm = steering_arm_m
        self._rod2, self._arm2 = tie_rod_m**2, steering_arm_m**2
        self._offset = offset_m
        self._gap = gap_m
        self.rest_arm_angle_rad = self._arm_angle(gap_m)

    def wheel_angles(self, travel_m: float) -> tuple[float, float]:
        """Left and right. Raises ValueError where the linkage cannot close."""
        left = self.rest_arm_angle_rad - self._arm_angle(self._gap + travel_m)
        right = self._arm_angle(self._gap - travel_m) - self.rest_arm_angle_rad
        return left, right

    def angle(self, travel_m: float) -> float:
        """The angle of the virtual wheel in the middle of the axle."""
        left, right = self.wheel_angles(travel_m)
        return (left + right) / 2

    def travel(self, angle_rad: float) -> float:
        """The mean of the travels that would give each wheel this angle."""
        for_left = self._gap_at(self.rest_arm_angle_rad - angle_rad) - self._gap
        for_right = self._gap - self._gap_at(self.rest_arm_angle_rad + angle_rad)
        return (for_left + for_right) / 2.0

    @property
    def centre_slope_rad_per_m(self) -> float:
        """Equation (4.6), with the sign of its r₀² corrected."""
        reach2 = self._gap**2 + self._offset**2
        root = math.sqrt(4 * self._arm2 * reach2 - (self._arm2 + reach2 - self._rod2) ** 2)
        return -self._offset / reach2 - self._gap * (self._rod2 - self._arm2 + reach2) / (reach2 * root)

    def _arm_angle(self, gap_m: float) -> float:
        reach = math.hypot(gap_m, self._offset)
        cosine = (self._arm2 + reach**2 - self._rod2) / (2.0 * self._arm * reach)
        return math.asin(gap_m / reach) - math.acos(cosine)

    def _gap_at(self, arm_angle_rad: float) -> float:
        rod_lengthwise = self._arm * math.cos(arm_angle_rad) - self._offset
        return self._arm * math.sin(arm_angle_rad) + math.sqrt(self._rod2 - rod_lengthwise**2)

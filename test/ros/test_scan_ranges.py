from math import inf, nan

import numpy as np
import pytest
from sensor_msgs.msg import LaserScan

from tierod.nodes.messages.standard import read_scan


def test_ranges_outside_the_limits_are_discarded_and_the_special_values_keep_their_meaning():
    ranges = [0.25, 5.0, 8.0, 0.2, 8.05, 0.0, -1.0, -inf, inf, nan]
    scan = read_scan(LaserScan(range_min=0.25, range_max=8.0, ranges=ranges))
    np.testing.assert_array_equal(scan.ranges_m, [0.25, 5.0, 8.0, nan, inf, inf, inf, -inf, inf, nan])
    assert len(scan.angles_rad) == len(ranges)


@pytest.mark.parametrize(("nearest_m", "furthest_m"), [(0.0, 0.0), (8.0, 1.0), (0.1, nan)])
def test_limits_that_would_hide_every_obstacle_are_refused(nearest_m, furthest_m):
    with pytest.raises(ValueError, match="must be above range_min"):
        read_scan(LaserScan(range_min=nearest_m, range_max=furthest_m, ranges=[2.0]))

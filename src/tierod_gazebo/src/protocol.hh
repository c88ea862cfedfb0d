// The messages of docs/gazebo-protocol.md. tierod/sim/gazebo/protocol.py is the other side.
#pragma once

#include <cstdint>

namespace tierod {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "The structs are sent as they lie in memory.");

constexpr int kWheels = 4;  // Front left, front right, rear left, rear right.

struct Greeting {
  char magic[4] = {'T', 'R', 'G', 'Z'};
  std::uint32_t version = 2;
};

struct WheelCommand {
  double drive_nm;
  double friction_nm;
  double along_mps_per_n;
  double across_mps_per_n;
};

struct Command {
  std::uint64_t sensors;
  double steering_rad[2];
  double drag_n[2];
  WheelCommand wheels[kWheels];
};

struct WheelState {
  double angle_rad;
  double rate_radps;
  double along_mps;
  double across_mps;
  double height_m;
};

struct State {
  double x_m, y_m, yaw_rad;
  double speed_mps, lateral_speed_mps, yaw_rate_radps;
  double steering_rad[2];
  double felt_mps2[3];
  double rate_radps[3];
  WheelState wheels[kWheels];
  double z_m, roll_rad, pitch_rad;
};

}  // namespace tierod

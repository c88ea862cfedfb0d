// Puts commands on the model's joints and tyres, and measures what comes of them.
#pragma once

#include <array>
#include <gazebo/physics/Joint.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/World.hh>
#include <gazebo/physics/ode/ODECollision.hh>
#include <gazebo/physics/ode/ODELink.hh>
#include <gazebo/physics/ode/ODESurfaceParams.hh>
#include <stdexcept>
#include <string>

#include "protocol.hh"

namespace tierod {

template <typename Pointer>
Pointer Required(Pointer part, const std::string &name) {
  if (!part) throw std::runtime_error("the car has no usable " + name);
  return part;
}

class Car {
  using Vector = ignition::math::Vector3d;

 public:
  Car(const gazebo::physics::ModelPtr &model, const sdf::ElementPtr &settings)
      : chassis_(Required(model->GetLink("base_link"), "base_link")),
        imu_position_(settings->Get<Vector>("imu_position")),
        gravity_(model->GetWorld()->Gravity()) {
    const std::string corners[kWheels] = {"front_left", "front_right", "rear_left", "rear_right"};
    for (int i = 0; i < kWheels; ++i) {
      const std::string name = corners[i] + "_wheel";
      Wheel &wheel = wheels_[i];
      wheel.joint = Required(model->GetJoint(name), name);
      wheel.link = Required(boost::dynamic_pointer_cast<gazebo::physics::ODELink>(wheel.joint->GetChild()), name);
      wheel.tyre = boost::static_pointer_cast<gazebo::physics::ODESurfaceParams>(
          wheel.link->GetCollisions().at(0)->GetSurface());
      // The first direction of friction is the axle, which is the only one that does not spin with the wheel.
      wheel.tyre->FrictionPyramid()->direction1 =
          wheel.link->GetCollisions().at(0)->RelativePose().Rot().RotateVectorReverse(Vector::UnitY);
      dBodySetFiniteRotationMode(wheel.link->GetODEId(), 1);
    }
    for (int side = 0; side < 2; ++side) {
      const std::string name = corners[side] + "_steering";
      steering_[side] = Required(model->GetJoint(name), name);
      steering_[side]->SetParam("fmax", 0, settings->Get<double>("steering_torque"));
    }
    // Rays pass through whatever is in their own category.
    for (const auto &link : model->GetLinks()) {
      for (const auto &collision : link->GetCollisions()) {
        collision->SetCategoryBits(GZ_SENSOR_COLLIDE);
        collision->SetCollideBits(~GZ_SENSOR_COLLIDE);
      }
    }
  }

  // Before each step of the physics. The steering arrives when `remaining_s` have passed.
  void Apply(const Command &command, double remaining_s) {
    for (int side = 0; side < 2; ++side) {
      steering_[side]->SetParam("vel", 0, (command.steering_rad[side] - steering_[side]->Position(0)) / remaining_s);
    }
    for (int i = 0; i < kWheels; ++i) {
      const WheelCommand &wanted = command.wheels[i];
      Wheel &wheel = wheels_[i];
      wheel.joint->SetForce(0, wanted.drive_nm);
      // A motor that aims for standstill with a limited torque is dry friction: it never pushes.
      wheel.joint->SetParam("fmax", 0, wanted.friction_nm);
      wheel.tyre->slip1 = wanted.across_mps_per_n;
      wheel.tyre->slip2 = wanted.along_mps_per_n;
      // Without this, a fast wheel's spin bends its axle in a turn.
      const Vector axle = wheel.link->WorldPose().Rot().YAxis();
      dBodySetFiniteRotationAxis(wheel.link->GetODEId(), axle.X(), axle.Y(), axle.Z());
    }
    chassis_->AddRelativeForce({command.drag_n[0], command.drag_n[1], 0});
  }

  // `elapsed_s` is the time since the last call.
  State Measure(double elapsed_s) {
    const auto pose = chassis_->WorldPose();
    const Vector velocity = Level(pose.Rot().Yaw()).RotateVectorReverse(chassis_->WorldLinearVel());
    const Vector imu_velocity = chassis_->WorldLinearVel(imu_position_);
    const Vector felt = pose.Rot().RotateVectorReverse((imu_velocity - imu_velocity_) / elapsed_s - gravity_);
    const Vector rate = chassis_->RelativeAngularVel();
    imu_velocity_ = imu_velocity;
    State state{pose.Pos().X(), pose.Pos().Y(), pose.Rot().Yaw(),
                velocity.X(), velocity.Y(), chassis_->WorldAngularVel().Z(),
                {steering_[0]->Position(0), steering_[1]->Position(0)},
                {felt.X(), felt.Y(), felt.Z()}, {rate.X(), rate.Y(), rate.Z()}, {},
                pose.Pos().Z(), pose.Rot().Roll(), pose.Rot().Pitch()};
    for (int i = 0; i < kWheels; ++i) {
      const Wheel &wheel = wheels_[i];
      const auto hub = wheel.link->WorldPose();
      const Vector along = hub.Rot().YAxis().Cross(Vector::UnitZ).Normalize();
      const Vector moving = wheel.link->WorldCoGLinearVel();
      state.wheels[i] = {wheel.joint->Position(0), wheel.joint->GetVelocity(0), moving.Dot(along),
                         moving.Dot(Vector::UnitZ.Cross(along)), hub.Pos().Z()};
    }
    return state;
  }

 private:
  struct Wheel {
    gazebo::physics::JointPtr joint;
    gazebo::physics::ODELinkPtr link;
    gazebo::physics::ODESurfaceParamsPtr tyre;
  };

  static ignition::math::Quaterniond Level(double yaw_rad) { return {0, 0, yaw_rad}; }

  gazebo::physics::LinkPtr chassis_;
  std::array<Wheel, kWheels> wheels_;
  std::array<gazebo::physics::JointPtr, 2> steering_;
  Vector imu_position_, imu_velocity_, gravity_;
};

}  // namespace tierod

// Gazebo's ray sensors and cameras, run on demand while the physics waits.
// On their own timers they run beside the physics, and fall behind when it is faster than real time.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <gazebo/common/Events.hh>
#include <gazebo/physics/Link.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/MultiRayShape.hh>
#include <gazebo/rendering/Camera.hh>
#include <gazebo/rendering/Scene.hh>
#include <gazebo/rendering/Visual.hh>
#include <gazebo/sensors/CameraSensor.hh>
#include <gazebo/sensors/RaySensor.hh>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

namespace tierod {

class Eye {
 public:
  virtual ~Eye() = default;
  virtual bool Ready() const { return true; }
  virtual std::string Look() = 0;
};

class RayEye : public Eye {
 public:
  explicit RayEye(const gazebo::sensors::RaySensorPtr &sensor) : rays_(sensor->LaserShape()) {}

  std::string Look() override {
    rays_->Update();
    std::vector<float> ranges_m(rays_->RayCount());
    for (std::size_t i = 0; i < ranges_m.size(); ++i) ranges_m[i] = rays_->GetRange(i);
    return {reinterpret_cast<const char *>(ranges_m.data()), ranges_m.size() * sizeof(float)};
  }

 private:
  gazebo::physics::MultiRayShapePtr rays_;
};

class CameraEye : public Eye {
 public:
  CameraEye(const gazebo::sensors::CameraSensorPtr &sensor, const gazebo::physics::ModelPtr &model)
      : camera_(sensor->Camera()), model_(model) {
    if (!camera_) throw std::runtime_error("the camera cannot render; it needs an X display with OpenGL");
    on_render_ = gazebo::event::Events::ConnectRender([this] { Render(); });
  }

  bool Ready() const override { return passes_with_car_ >= kPassesToMount; }

  std::string Look() override {
    std::unique_lock lock(mutex_);
    image_.clear();
    wanted_ = true;
    if (!rendered_.wait_for(lock, kLongestRender, [this] { return !wanted_; })) {
      throw std::runtime_error("the camera gave no image");
    }
    return std::move(image_);
  }

 private:
  static constexpr std::chrono::seconds kLongestRender{30};
  // The camera joins its link in a pass after the one that brought the car into the scene.
  static constexpr int kPassesToMount = 5;

  // On Gazebo's rendering thread.
  void Render() {
    const auto scene = camera_->GetScene();
    if (!Ready() && scene->Initialized() && scene->GetVisual(model_->GetLink("base_link")->GetId())) {
      ++passes_with_car_;
    }
    std::lock_guard lock(mutex_);
    if (!wanted_) return;
    // The scene hears of poses by messages, which come late.
    if (const auto visual = scene->GetVisual(model_->GetId())) visual->SetPose(model_->WorldPose());
    for (const auto &link : model_->GetLinks()) {
      if (const auto visual = scene->GetVisual(link->GetId())) visual->SetPose(link->RelativePose());
    }
    camera_->Render(true);
    camera_->PostRender();
    if (const unsigned char *pixels = camera_->ImageData()) {
      image_.assign(reinterpret_cast<const char *>(pixels), camera_->ImageByteSize());
    }
    wanted_ = false;
    rendered_.notify_one();
  }

  gazebo::rendering::CameraPtr camera_;
  gazebo::physics::ModelPtr model_;
  std::atomic<int> passes_with_car_{0};
  std::mutex mutex_;
  std::condition_variable rendered_;
  bool wanted_ = false;
  std::string image_;
  gazebo::event::ConnectionPtr on_render_;
};

}  // namespace tierod

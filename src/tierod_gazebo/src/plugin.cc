// Steps Gazebo in lock step with tierod: one command in, some steps of the physics, one state out.
#include <cstdlib>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/sensors/SensorManager.hh>
#include <iostream>
#include <iterator>
#include <optional>
#include <sstream>
#include <thread>

#include "car.hh"
#include "eyes.hh"
#include "protocol.hh"
#include "socket.hh"

namespace tierod {

class CarPlugin : public gazebo::ModelPlugin {
  using Clock = std::chrono::steady_clock;
  using Events = gazebo::event::Events;

 public:
  void Load(gazebo::physics::ModelPtr model, sdf::ElementPtr settings) override {
    OrExit([&] {
      model_ = model;
      socket_.emplace(settings->Get<std::string>("socket"));
      car_.emplace(model, settings);
      substeps_ = settings->Get<int>("substeps");
      substep_s_ = model->GetWorld()->Physics()->GetMaxStepSize();
      std::istringstream names(settings->Get<std::string>("sensors"));
      sensor_names_.assign(std::istream_iterator<std::string>(names), {});
      // As text, because SDF rounds poses.
      double x_m = 0, y_m = 0, yaw_rad = 0;
      std::istringstream(settings->Get<std::string>("start")) >> x_m >> y_m >> yaw_rad;
      model->SetWorldPose({x_m, y_m, 0, 0, 0, yaw_rad});
    });
    // However long the sensors take to load, every run starts from the same state.
    model->GetWorld()->SetPhysicsEnabled(false);
    loading_ends_ = Clock::now() + kLongestLoading;
    connections_ = {
        Events::ConnectWorldUpdateBegin([this](const auto &) { OrExit([this] { BeforePhysics(); }); }),
        Events::ConnectWorldUpdateEnd([this] { OrExit([this] { running_ ? AfterPhysics() : StartIfLoaded(); }); }),
        Events::ConnectSigInt([this] { interrupted_ = true; }),
    };
  }

 private:
  static constexpr std::chrono::seconds kLongestLoading{90};

  // Gazebo's own shutdown can hang, and it has nothing to save.
  template <typename Action>
  static void OrExit(Action action) {
    try {
      action();
    } catch (const std::exception &error) {
      std::cerr << "tierod_gazebo: " << error.what() << ", so Gazebo ends." << std::endl;
      std::_Exit(EXIT_FAILURE);
    }
  }

  void StartIfLoaded() {
    if (!SensorsLoaded()) {
      if (Clock::now() > loading_ends_) throw std::runtime_error("the car's sensors did not load");
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      return;
    }
    const Greeting greeting;
    socket_->Send(&greeting, sizeof greeting);
    model_->GetWorld()->SetPhysicsEnabled(true);
    running_ = true;
  }

  bool SensorsLoaded() {
    using namespace gazebo::sensors;
    if (!SensorManager::Instance()->SensorsInitialized()) return false;
    while (eyes_.size() < sensor_names_.size()) {
      const std::string link = model_->GetLink("base_link")->GetScopedName(true);
      const auto sensor = SensorManager::Instance()->GetSensor(link + "::" + sensor_names_[eyes_.size()]);
      if (const auto rays = std::dynamic_pointer_cast<RaySensor>(sensor)) {
        eyes_.push_back(std::make_unique<RayEye>(rays));
      } else if (const auto camera = std::dynamic_pointer_cast<CameraSensor>(sensor)) {
        eyes_.push_back(std::make_unique<CameraEye>(camera, model_));
      } else {
        return false;
      }
    }
    return std::all_of(eyes_.begin(), eyes_.end(), [](const auto &eye) { return eye->Ready(); });
  }

  void BeforePhysics() {
    if (!running_) return;
    if (substeps_left_ == 0) {
      socket_->Receive(&command_, sizeof command_, interrupted_);
      substeps_left_ = substeps_;
    }
    car_->Apply(command_, substeps_left_ * substep_s_);
  }

  void AfterPhysics() {
    if (--substeps_left_ > 0) return;
    const State state = car_->Measure(substeps_ * substep_s_);
    socket_->Send(&state, sizeof state);
    for (std::size_t i = 0; i < eyes_.size(); ++i) {
      if (!(command_.sensors >> i & 1)) continue;
      const std::string reading = eyes_[i]->Look();
      const std::uint32_t size = reading.size();
      socket_->Send(&size, sizeof size);
      socket_->Send(reading.data(), size);
    }
  }

  gazebo::physics::ModelPtr model_;
  std::optional<Socket> socket_;
  std::optional<Car> car_;
  std::vector<std::string> sensor_names_;
  std::vector<std::unique_ptr<Eye>> eyes_;
  Command command_{};
  int substeps_ = 0, substeps_left_ = 0;
  double substep_s_ = 0;
  bool running_ = false;
  std::atomic<bool> interrupted_{false};
  Clock::time_point loading_ends_;
  std::vector<gazebo::event::ConnectionPtr> connections_;
};

GZ_REGISTER_MODEL_PLUGIN(CarPlugin)

}  // namespace tierod

#include <pybind11/native_enum.h>

#include "bindings/bindings.h"
#include "runtime/isa.h"
#include "simulation/lanes/lane_engine.h"
#include "simulation/plant/deadlock.h"
#include "simulation/plant/event_engine.h"
#include "simulation/plant/horizon_runs.h"
#include "simulation/plant/path_layout.h"
#include "simulation/skipping/skipping_engine.h"

namespace taktline {
namespace {

enum class PlantEngine { events, lanes, skipping };

Replications simulate_plant(const PlantSpec& plant, PlantEngine engine, const Seeding& seeding,
                            Interrupt& interrupt) {
  const auto shared = std::make_shared<const PlantSpec>(plant);
  return {seeding, plant.layout().width, interrupt,
          [&](const Source& source) -> std::unique_ptr<Engine> {
            if (engine == PlantEngine::skipping) return make_skipping_engine(shared, source);
            if (engine == PlantEngine::lanes) return make_lane_engine(shared, source);
            return make_event_engine(shared, source);
          }};
}

void register_plant_spec(py::module_& module) {
  using Spec = PlantSpec;
  module.attr("UNLIMITED") = Spec::kUnlimited;
  module.attr("NONE") = Spec::kNone;
  module.attr("EXIT") = Links::kExit;
  module.attr("SCRAP") = Links::kScrap;
  py::class_<Spec::Batch>(module, "SimulatedBatch")
      .def(py::init<std::uint32_t, std::uint32_t, double>());
  py::class_<Spec::Limit>(module, "SimulatedLimit").def(py::init<std::vector<int>, std::int64_t>());
  py::class_<Spec::Failure>(module, "SimulatedFailure")
      .def(py::init<Law, Law, bool>())
      .def_readwrite("downtime_rates", &Spec::Failure::downtime_rates);
  py::class_<Spec::Tasks>(module, "SimulatedTasks")
      .def(py::init<SortedTable<std::uint32_t, Law>, std::optional<Law>, std::vector<Law>, int,
                    decltype(Spec::Tasks::changeovers), int, int, int, int, double>());
  py::class_<Spec::Calendar>(module, "SimulatedCalendar")
      .def(py::init<double, decltype(Spec::Calendar::spans)>());
  py::class_<Spec::Crew>(module, "SimulatedCrew")
      .def(py::init<std::uint32_t, int, std::optional<Law>>());
  py::class_<Spec::Job>(module, "SimulatedJob")
      .def(py::init<std::uint32_t, std::uint32_t, std::uint32_t>());
  py::class_<Spec::Products>(module, "SimulatedProducts")
      .def(py::init<std::size_t, std::vector<Spec::Job>, decltype(Spec::Products::mix),
                    decltype(Spec::Products::sequence), decltype(Spec::Products::routings)>());
  py::class_<Spec::Station>(module, "SimulatedStation")
      .def(py::init<Law, std::uint32_t, std::vector<Spec::Failure>, double, double, std::uint64_t,
                    std::vector<std::uint32_t>, Spec::Batch, bool, bool, std::optional<Spec::Tasks>,
                    decltype(Spec::Station::stop_caps), double>());
  py::class_<Spec::Arrivals>(module, "SimulatedArrivals").def(py::init<Law, std::uint64_t>());
  py::class_<Spec::Buffer>(module, "SimulatedBuffer")
      .def(py::init<std::uint64_t, bool, std::optional<Spec::Arrivals>, std::uint64_t, bool, double,
                    bool, std::uint64_t, bool, int>());
  py::class_<Link>(module, "SimulatedLink")
      .def(py::init<int, int, int, int, int, double, int, int>());
  py::class_<Links>(module, "Links").def(py::init<std::size_t, std::size_t, std::vector<Link>>());
  py::class_<CardLoop>(module, "CardLoop").def(py::init<int, int, std::int64_t, int>());
  py::class_<Spec::Control>(module, "SimulatedControl")
      .def(py::init<std::vector<CardLoop>, std::optional<Spec::Arrivals>, std::uint64_t>());
  py::class_<Spec::SharedPlaces>(module, "SimulatedSharedPlaces")
      .def(py::init<std::uint64_t, double>());
  py::class_<Spec>(module, "SimulatedPlant")
      .def(py::init<std::vector<Spec::Station>, std::vector<Spec::Buffer>, Links,
                    std::vector<Spec::Limit>, std::vector<int>, std::optional<Spec::Control>,
                    std::optional<Spec::SharedPlaces>, std::optional<Spec::Products>,
                    std::vector<Spec::Crew>, std::vector<Spec::Calendar>, double>())
      .def_readwrite("starting_gap", &Spec::starting_gap)
      .def("set_sequence", [](Spec& plant, decltype(Spec::Products::sequence) sequence) {
        plant.products.value().sequence = std::move(sequence);
      });
}

void register_plant_totals(py::module_& module) {
  py::native_enum<PlantColumn>(module, "PlantColumn", "enum.IntEnum")
      .value("SPAN", kSpan)
      .value("GOOD", kGood)
      .value("SCRAPPED", kScrapped)
      .value("PART_TIME", kPartTime)
      .value("LEAD_TIME", kLeadTime)
      .value("SHARED_TIME", kSharedTime)
      .finalize();
  py::native_enum<StationColumn>(module, "StationColumn", "enum.IntEnum")
      .value("WORKING", kWorking)
      .value("BLOCKED", kBlocked)
      .value("STARVED", kStarved)
      .value("DOWN", kDown)
      .finalize();
  py::native_enum<BufferColumn>(module, "BufferColumn", "enum.IntEnum")
      .value("WAITING", kWaiting)
      .finalize();
  py::native_enum<SupplyColumn>(module, "SupplyColumn", "enum.IntEnum")
      .value("ACCEPTED", kAccepted)
      .value("LOST", kLost)
      .finalize();
  py::native_enum<StageColumn>(module, "StageColumn", "enum.IntEnum")
      .value("AT_STATION", kAtStation)
      .value("IN_STOCK", kInStock)
      .finalize();
  py::native_enum<DemandColumn>(module, "DemandColumn", "enum.IntEnum")
      .value("ORDERED", kOrdered)
      .value("BACKORDERED", kBackordered)
      .value("TURNED_AWAY", kTurnedAway)
      .value("BACKLOG", kBacklog)
      .value("SPAN", kDemandSpan)
      .finalize();
  py::native_enum<TaskColumn>(module, "TaskColumn", "enum.IntEnum")
      .value("OFF", kOff)
      .value("WAITING", kUnattended)
      .value("SETUP", kSetup)
      .finalize();
  py::native_enum<CrewColumn>(module, "CrewColumn", "enum.IntEnum")
      .value("ON_SHIFT", kOnShift)
      .value("ATTENDING", kAttending)
      .value("AWAITED", kAwaited)
      .value("REQUESTS", kRequests)
      .finalize();
  py::native_enum<ProductColumn>(module, "ProductColumn", "enum.IntEnum")
      .value("GOOD", kProductGood)
      .value("SCRAPPED", kProductScrapped)
      .value("PART_TIME", kProductTime)
      .value("LEAD_TIME", kProductLeadTime)
      .finalize();
  py::native_enum<LuckColumn>(module, "LuckColumn", "enum.IntEnum")
      .value("WORK", kWorkLuck)
      .value("SCRAP", kScrapLuck)
      .value("STOPS", kStopLuck)
      .value("BY_LEVEL", kLevelWorkLuck)
      .value("COUNT", kLuckColumns)
      .finalize();
  module.attr("MOST_LUCK_GROUPS") = kMostLuckGroups;
  module.attr("TAIL") = kTail;
  py::class_<TotalsLayout>(module, "TotalsLayout")
      .def(py::init<std::size_t, std::size_t, std::size_t, bool, bool, bool, std::size_t,
                    std::size_t>())
      .def_readonly("stations", &TotalsLayout::stations)
      .def_readonly("buffers", &TotalsLayout::buffers)
      .def_readonly("supplies", &TotalsLayout::supplies)
      .def_readonly("stages", &TotalsLayout::stages)
      .def_readonly("demand", &TotalsLayout::demand)
      .def_readonly("tail", &TotalsLayout::tail)
      .def_readonly("tasks", &TotalsLayout::tasks)
      .def_readonly("crews", &TotalsLayout::crews)
      .def_readonly("products", &TotalsLayout::products)
      .def_readonly("luck", &TotalsLayout::luck);
  py::class_<PathLayout>(module, "PathLayout")
      .def(py::init<std::uint32_t, std::uint32_t, std::uint32_t>())
      .def_readonly("stops", &PathLayout::stops)
      .def_readonly("buffers", &PathLayout::buffers)
      .def_readonly("crews", &PathLayout::crews)
      .def_readonly("demand", &PathLayout::demand)
      .def_readonly("hours", &PathLayout::hours)
      .def_readonly("handovers", &PathLayout::handovers)
      .def_readonly("blockings", &PathLayout::blockings);
}

// Python's exception has the cause, the places, the time and the limits as its arguments.
void register_deadlock(py::module_& module) {
  py::native_enum<Deadlock::Cause>(module, "DeadlockCause", "enum.IntEnum")
      .value("KNOT", Deadlock::Cause::knot)
      .value("NO_PARTS", Deadlock::Cause::no_parts)
      .value("CIRCLING", Deadlock::Cause::circling)
      .value("OVERFLOW", Deadlock::Cause::overflow)
      .finalize();
  static const py::handle type = py::exception<Deadlock>(module, "Deadlock").release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const Deadlock& deadlock) {
      py::set_error(
          type, py::make_tuple(deadlock.cause, deadlock.places, deadlock.time, deadlock.limits));
    }
  });
}

}  // namespace

void register_plant(py::module_& module) {
  register_plant_spec(module);
  register_plant_totals(module);
  register_deadlock(module);
  py::native_enum<PlantEngine>(module, "PlantEngine", "enum.Enum")
      .value("events", PlantEngine::events)
      .value("lanes", PlantEngine::lanes)
      .value("skipping", PlantEngine::skipping)
      .finalize();
  module.def("simulate_plant", &simulate_plant, kReleased);
  py::class_<HorizonRuns>(module, "HorizonRuns")
      .def(py::init<PlantSpec, double, std::uint64_t, std::size_t>())
      .def("run", &HorizonRuns::run, kReleased)
      .def_property_readonly("totals", &HorizonRuns::totals)
      .def_property_readonly("outputs", &HorizonRuns::outputs);
}

}  // namespace taktline

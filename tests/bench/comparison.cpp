#include "tests/bench/comparison.h"

#include <algorithm>
#include <cstring>
#include <ctime>
#include <limits>
#include <memory>
#include <utility>

#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <hwy/targets.h>
#include <sys/resource.h>

#include "fpga/base/aligned_bytes.h"
#include "fpga/base/text.h"

namespace axv::bench {

namespace {

constexpr int kMostTurns = 15;
constexpr int kFewestTurns = 3;
constexpr double kSecondsPerContender = 0.1; // Past these, it stops at kFewestTurns.

double secondsOf(Time time)
{
    timespec now{};
    clock_gettime(time == Time::Cpu ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_MONOTONIC, &now);
    rusage children{};
    if (time == Time::Cpu)
        getrusage(RUSAGE_CHILDREN, &children);
    return static_cast<double>(now.tv_sec + children.ru_utime.tv_sec + children.ru_stime.tv_sec) +
           static_cast<double>(children.ru_utime.tv_usec + children.ru_stime.tv_usec) * 1e-6 +
           static_cast<double>(now.tv_nsec) * 1e-9;
}

class Contender {
public:
    Contender(Work work, Time time) : work_(std::move(work)), time_(time) {}

    void takeTurn(int turn)
    {
        if (turn >= kFewestTurns && spent_ > kSecondsPerContender)
            return;
        const double start = secondsOf(time_);
        work_();
        benchmark::ClobberMemory();
        const double seconds = secondsOf(time_) - start;
        spent_ += seconds;
        best_ = std::min(best_, seconds);
    }

    double best() const { return best_; }

private:
    Work work_;
    Time time_;
    double spent_ = 0;
    double best_ = std::numeric_limits<double>::infinity();
};

void run(benchmark::State& state, const Comparison& comparison)
{
    Contender work(comparison.work, comparison.time);
    std::vector<Contender> peers;
    peers.reserve(comparison.peers.size());
    for (const Peer& peer : comparison.peers)
        peers.emplace_back(peer.run, comparison.time);

    while (state.KeepRunning()) {
        for (int turn = 0; turn < kMostTurns; ++turn) {
            work.takeTurn(turn);
            for (Contender& peer : peers)
                peer.takeTurn(turn);
        }
        state.SetIterationTime(work.best());
    }

    std::string label = "target";
    for (size_t i = 0; i < peers.size(); ++i) {
        const Peer& peer = comparison.peers[i];
        const double ratio = peers[i].best() / work.best();
        state.counters[peer.name] = ratio;
        label +=
            fmt::format(" {}x {}{}", peer.target, peer.name, ratio < peer.target ? " (SHORT)" : "");
    }
    state.SetLabel(label);
}

std::vector<void (*)()>& rowAdders()
{
    static std::vector<void (*)()> adders;
    return adders;
}

/// Acts on `--simd=TARGET`, which stands in for a lesser processor. False for any other argument.
bool chooseSimdTarget(std::string_view argument)
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        if (equalsIgnoringCase(argument, fmt::format("--simd={}", hwy::TargetName(target)))) {
            hwy::SetSupportedTargetsForTest(target);
            return true;
        }
    }
    return false;
}

} // namespace

Peer memcpyPeer(size_t bytes, double target)
{
    const auto from = std::make_shared<AlignedBytes>(bytes, 1);
    const auto to = std::make_shared<AlignedBytes>(bytes);
    return {"memcpy", [=] { std::memcpy(to->data(), from->data(), bytes); }, target};
}

Peer memsetPeer(size_t bytes, double target)
{
    const auto to = std::make_shared<AlignedBytes>(bytes);
    return {"memset", [=] { std::memset(to->data(), 1, bytes); }, target};
}

void addComparison(const std::string& name, std::function<Comparison()> prepare)
{
    const auto body = [prepare = std::move(prepare)](benchmark::State& state) {
        run(state, prepare());
    };
    benchmark::RegisterBenchmark(name.c_str(), body)
        ->Iterations(1)
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond);
}

Rows::Rows(void (*add)())
{
    rowAdders().push_back(add);
}

} // namespace axv::bench

int main(int argc, char** argv)
{
    benchmark::Initialize(&argc, argv);
    if (argc == 2 && axv::bench::chooseSimdTarget(argv[1]))
        --argc;
    if (benchmark::ReportUnrecognizedArguments(argc, argv))
        return 2;
    for (const auto add : axv::bench::rowAdders())
        add();
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return 0;
}

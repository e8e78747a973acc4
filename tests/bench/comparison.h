#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace axv::bench {

using Work = std::function<void()>;

/// What a piece of work is measured against.
struct Peer {
    std::string name;
    Work run;
    double target; // The least speed that is wanted, as a multiple of the peer's.
};

Peer memcpyPeer(size_t bytes, double target);
Peer memsetPeer(size_t bytes, double target);

enum class Time : uint8_t {
    Cpu,     // Of the whole process, and of its children that have ended.
    Elapsed, // For work that is shared among threads.
};

/// One frame's worth of work, and of each peer's. The callables own whatever they touch.
struct Comparison {
    Work work;
    std::vector<Peer> peers;
    Time time = Time::Cpu;
};

/// Adds a row to the benchmark; `prepare` is called only if the row is run.
///
/// The work and its peers take turns, so that a busy machine slows them alike, and each is judged
/// by its best turn. The row shows that time, a counter for
/// each peer with the work's speed as a multiple of the peer's, and the targets.
void addComparison(const std::string& name, std::function<Comparison()> prepare);

/// Runs a function that adds rows, before the benchmark starts: `const Rows kRows(addMyRows);`.
struct Rows {
    explicit Rows(void (*add)());
};

} // namespace axv::bench

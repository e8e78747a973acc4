#pragma once

#include <array>
#include <atomic>
#include <cstdint>

// What the plugin and a simulator say to each other. The plugin carries this folder as text and
// compiles it on the user's machine, as C++17, so both sides always have the same version.

namespace axv::harness {

/// The simulator's descriptors. What it prints goes to its standard output.
inline constexpr int kSocketFd = 3;
inline constexpr int kStatusFd = 4;
inline constexpr int kWavesFd = 5;
/// Printed before the path of a file that the design reads, which then ends the line.
inline constexpr char kInputMark[] = "%Input: ";

/// An FST file is useless unless it is closed. That takes milliseconds, but on a swamped machine a
/// slow stop is better than a lost file.
inline constexpr int kSecondsToCloseWaves = 30;

enum class Message : uint32_t {
    // To the simulator, in this order.
    Clock, // A ClockSpec, for each clock.
    Drive, // A Drive, for each input that no agent drives.
    Agent, // An AgentSpec, and then what its kind needs. Agents are numbered in this order.
    Start, // A Setup.
    // Then in any order.
    Command,  // For Agent::command().
    Further,  // Likewise, a frame for a further input. The clocks stand still.
    Generate, // A uint64_t: it runs without input until so many frames have come out,
              // and is then Settled.
    Frame,    // Runs: each a RunHeader and its TDATA.
    Drain,    // Likewise: a blank frame with which to push out what the design holds back.

    // From it.
    Run,      // A RunHeader and its TDATA.
    Clocks,   // A WiredClocks, and the data of each.
    Unsteady, // Two Offers, and then the TDATA of each.
    Report,   // From Agent::report().
    Answer,   // A uint64_t, from Agent::answer().
    Settled,  // Nothing more will come until the next frame goes in.
    Ended,    // An Ending.
};

struct Header {
    Message kind;
    uint32_t bytes;     // That follow.
    uint32_t agent = 0; // Of a Command or a Report.
};

/// Cycles are counted in clock 0, which is that of the video's output.
struct ClockSpec {
    uint64_t hertz = 0;
};

enum class AgentKind : uint32_t {
    StreamInput,    // A StreamSpec.
    StreamOutput,   // A StreamSpec.
    FurtherInput,   // A StreamSpec. Its command is a frame, and it reports that too many wait.
    RasterInput,    // A RasterSpec, and then its RasterSteps.
    RasterOutput,   // A RasterSpec.
    RegisterMaster, // SlavePins.
    PortHand,       // Nothing.
    QueuedInput,    // A StreamSpec.
    MemorySlave,    // A MasterSpec.
    MemoryInput,    // A MemoryFrame.
    MemoryOutput,   // A MemoryFrame.
};

struct AgentSpec {
    AgentKind kind;
    uint32_t clock = 0;
};

/// Some bits of a port, which is known by its place in the model's header.
struct Pin {
    uint32_t port = 0;
    uint32_t firstBit = 0;
    uint32_t bits = 0; // 0 if the design has no such signal.
    uint32_t inverted = 0;
};

struct Drive {
    enum class As : uint64_t { Clock, Reset, Ones, Value };

    Pin pin;
    As as = As::Value;
    uint64_t value = 0; // For a clock, its number.
};

/// A pixel's ports, from its lowest bits up: one bus, or one for each colour.
using PixelPins = std::array<Pin, 3>;

struct StreamPins {
    Pin data, valid, ready, last, sof, user1, keep;
    PixelPins colours{}; // In place of `data`, which then only has their bits.
};

struct StreamSpec {
    StreamPins pins;
    uint64_t stall = 0; // Of 2^32 cycles.
    /// Idle cycles after each line and frame of an input.
    uint32_t lineGap = 0;
    uint32_t frameGap = 0;
    /// A beat passes if it is valid so many cycles after ready was high.
    uint64_t readyLatency = 0;
    Pin start; // Is pulsed before each frame.
    /// The output has no valid, and follows the input by so many cycles.
    uint32_t hasFixedLatency = 0;
    uint32_t fixedLatency = 0;
};

/// The signals of clocked video are bits, as in the plugin's ClockedSignal.
inline constexpr unsigned kRasterEnable = 1;
inline constexpr unsigned kRasterBlanks = 24;
inline constexpr unsigned kRasterVertical = 20;

struct RasterPin {
    Pin pin;
    uint32_t bit = 0;
};

struct RasterSpec {
    PixelPins pixels{};
    std::array<RasterPin, 12> signals{};
    Pin enable; // These two are for an output.
    Pin pixelClock;
    uint32_t leadInSteps = 0; // Those that an input has only once.
};

/// Part of an input's line in which no signal changes.
struct RasterStep {
    uint32_t clocks = 0;
    uint16_t signals = 0;
    uint16_t endsField = 0;
};

/// The same for an output.
struct WiredClocks {
    uint64_t firstCycle = 0;
    uint64_t lastCycle = 0;
    uint32_t count = 0;
    uint32_t signals = 0;
};

/// So many frames may wait for a further input.
inline constexpr unsigned kMostWaitingFrames = 8;

struct Setup {
    uint64_t seed = 0;
    /// The size of a frame or field on the output. 0 where it is unknown.
    uint32_t lineBeats = 0;
    uint32_t lines = 0;
    uint32_t metapackets = 0; // Intel's full variant.
    uint32_t backToBack = 0;
    uint64_t writesWaves = 0;
    /// On these sides each packet starts with its type, as in Avalon-ST Video.
    uint32_t typedInput = 0;
    uint32_t typedOutput = 0;
    uint64_t countsPixels = 0; // The output of a filter marks neither lines nor frames.
    uint32_t pulsesStart = 0;
    uint32_t overruns = 0; // It goes on after its frame, until the next start. Bench finds that.
    /// kWavesFd is a socket for Checkpoints instead.
    uint32_t defersWaves = 0;
    uint32_t isRerun = 0;
    /// Unless 0, registers and memories start with random values.
    uint64_t initialSeed = 0;
};

struct RunHeader {
    uint32_t beats = 0;
    uint8_t user = 0;      // TUSER[1:0] of the first beat.
    uint8_t laterUser = 0; // Of the others.
    uint8_t last = 0;
    uint8_t isTimed = 0; // Its TDATA is followed by waits, and then by a RunCycles.
};

struct RunCycles {
    uint64_t first = 0;
    uint64_t waits = 0; // A byte for each of the first beats: the idle cycles before it.
};

/// Of a packet of Avalon-ST Video, by its first byte.
constexpr bool isVideoPacket(uint64_t header)
{
    return (header & 0xf) == 0;
}

/// The output in a cycle in which it was not taken.
struct Offer {
    uint64_t cycle = 0;
    uint64_t keep = 0;
    uint8_t valid = 0;
    uint8_t user = 0;
    uint8_t last = 0;
    std::array<uint8_t, 5> unused{};
};

enum class Ending : uint32_t {
    Drained,
    Finished,         // $finish.
    Stopped,          // $stop, $error, $fatal or an assertion, which has been printed.
    IgnoresInput,     // Frame after frame comes out, and nothing is taken in.
    AccessUnanswered, // These two are of the latest command.
    AccessRefused,
    Miscounted, // Status::frameBeats is not what the caps need.
    NoWaves,    // Status::wavesError says why.
};

enum class Activity : uint32_t { Idle, Starting, Feeding, Settling, Generating };

/// Lies in shared memory, so that it can be read when the simulator hangs or has crashed.
struct Status {
    /// Only the simulator writes it.
    template <typename T>
    class Value {
    public:
        T get() const { return value_.load(std::memory_order_relaxed); }
        void set(T value) { value_.store(value, std::memory_order_relaxed); }

    private:
        std::atomic<T> value_;
    };

    Value<Activity> activity;
    Value<uint64_t> cycles;
    Value<uint64_t> beatsIn;
    Value<uint64_t> beatsOut;
    Value<uint64_t> furtherBeats; // Into all the further inputs.
    Value<uint64_t> fedAgents;    // A bit for each of those that has had a frame.
    Value<uint64_t> framesIn;     // Fields count as frames.
    Value<uint64_t> framesOut;
    Value<uint64_t> slowestFrame; // In cycles.
    Value<uint64_t> latency;
    Value<uint64_t> frameBeats;
    Value<bool> inWaves;   // It is writing them, so the design is not to blame for a wait.
    Value<int> wavesError; // The first errno from that.
};

} // namespace axv::harness

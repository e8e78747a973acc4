#include "model.h"

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>

#include <poll.h>

#include "Vtop.h"
#include "channel.h"

#if VM_TRACE
#include "checkpoint.h"
#endif

#if VM_TRACE_FST
#include "verilated_fst_c.h"
using WaveFile = VerilatedFstC;
#elif VM_TRACE
#include "verilated_vcd_c.h"
using WaveFile = VerilatedVcdC;
#endif

#if AXV_ROOT_EVAL
void Vtop___024root___eval(Vtop___024root* root);
#endif

namespace axv::harness {

namespace {

// Never destroyed: the process ends from wherever the design stops it.
VerilatedContext* context = nullptr;
Vtop* top = nullptr;
uint64_t halfPeriod = 5;
// The design's unit of time, as a ratio to a picosecond.
uint64_t picosecondsPerTick = 1;
uint64_t ticksPerPicosecond = 1;
#if VM_TRACE
WaveFile* waves = nullptr;
Status* wavesStatus = nullptr;
volatile std::sig_atomic_t inDesign = 0;

constexpr uint64_t kNever = ~uint64_t{0};
Checkpointer* checkpointer = nullptr;
bool isReplay = false;
uint64_t nextStop = kNever; // The cycle for passStop().

void passStop()
{
    constexpr uint64_t kCyclesBetweenLooks = 4096;
    const uint64_t cycle = wavesStatus->cycles.get();
    nextStop = cycle + kCyclesBetweenLooks;
    isReplay = isReplay || checkpointer->leaveCopyIfDue();
    if (!isReplay)
        return;
    const Window& window = checkpointer->window();
    if (waves == nullptr && cycle >= window.first)
        openWaves(*wavesStatus);
    if (cycle >= window.end)
        quit();
    nextStop = waves == nullptr ? window.first : window.end;
}

bool wavesHaveFailed()
{
    return wavesStatus->wavesError.get() != 0;
}

void failWaves(int number)
{
    if (!wavesHaveFailed())
        wavesStatus->wavesError.set(number);
}

/// The FST writer ignores its errors, and errno is all that is left of them.
void noteDiskError()
{
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO)
        failWaves(errno);
}

template <typename Action>
void writeWaves(Action action)
{
    errno = 0;
    wavesStatus->inWaves.set(true);
    action();
    wavesStatus->inWaves.set(false);
    noteDiskError();
}

#if !VM_TRACE_FST
/// Verilator's own would spin on a full pipe, and hang on an error.
class VcdOutput : public VerilatedVcdFile {
public:
    bool open(const std::string& /*name*/) override { return true; }
    void close() override { ::close(kWavesFd); }

    ssize_t write(const char* bytes, ssize_t count) override
    {
        constexpr int kLastPatienceMs = 200;
        while (!wavesHaveFailed()) {
            const ssize_t written = ::write(kWavesFd, bytes, count);
            if (written >= 0)
                return written;
            pollfd room{kWavesFd, POLLOUT, 0};
            if (errno != EAGAIN && errno != EINTR)
                failWaves(errno);
            else if (poll(&room, 1, kLastPatienceMs) == 0 && stopRequested != 0)
                failWaves(ETIMEDOUT);
        }
        return count;
    }
};
#endif

/// Closing an FST file compresses its last block, so blocks are kept short and stopping is quick.
void dumpWaves()
{
#if VM_TRACE_FST
    using Clock = std::chrono::steady_clock;
    constexpr Clock::duration kBlockTime = std::chrono::milliseconds(20);
    static Clock::time_point blockEnd = Clock::now() + kBlockTime;
    if (const auto start = Clock::now(); start >= blockEnd) {
        waves->flush();
        waves->dump(context->time());
        // Each block costs a copy of every signal, which must not swamp a huge design.
        const auto now = Clock::now();
        blockEnd = now + std::max(kBlockTime, (now - start) / 2);
        return;
    }
#endif
    waves->dump(context->time());
}
#endif

template <typename Variable>
PortStorage storageOf(Variable& variable)
{
    return {reinterpret_cast<uint8_t*>(&variable), sizeof(variable)};
}

void settleDesign()
{
#if AXV_ROOT_EVAL
    // What eval() adds costs as much as a small design. It runs initial blocks the first time, and
    // otherwise only serves threads and frees dead objects, so once in 256 calls is enough.
    static uint8_t calls = 0;
    if (calls++ != 0)
        return Vtop___024root___eval(top->rootp);
#endif
    top->eval();
}

} // namespace

void createModel(uint64_t seed)
{
    context = new VerilatedContext;
    if (seed != 0) {
        constexpr int kRandomBits = 2;
        context->randReset(kRandomBits);
        context->randSeed(static_cast<int>((seed - 1) % INT32_MAX + 1));
    }
    context->threads(1);
    context->traceEverOn(VM_TRACE != 0);
    // $test$plusargs is fatal in a context that has had no arguments.
    const char* arguments[] = {"simulator"};
    context->commandArgs(1, arguments);
    top = new Vtop(context);
    // 100 MHz, where the design's precision allows it.
    for (int precision = context->timeprecision(); precision < -9; ++precision)
        halfPeriod *= 10;
    for (int precision = context->timeprecision(); precision < -12; ++precision)
        ticksPerPicosecond *= 10;
    for (int precision = std::min(context->timeprecision(), -9); precision > -12; --precision)
        picosecondsPerTick *= 10;
}

PortStorage portStorage(uint32_t port)
{
#define AXV_PORT(name) storageOf(top->name),
    const PortStorage ports[] = {
#include "port_list.h"
    };
    return ports[port];
}

void evaluate()
{
#if VM_TRACE
    if (nextStop != kNever && wavesStatus->cycles.get() >= nextStop)
        passStop();
    inDesign = 1;
    // Only eval() tells the waves that something may have changed.
    waves != nullptr ? top->eval() : settleDesign();
    inDesign = 0;
    if (waves != nullptr) {
        writeWaves(dumpWaves);
        if (wavesHaveFailed())
            endSimulation(Ending::NoWaves);
    }
#else
    settleDesign();
#endif
    context->timeInc(halfPeriod);
}

void evaluateAt(uint64_t picoseconds)
{
    // Waves need a time of its own for each edge, however coarse the design's unit is.
    halfPeriod = 1;
    const uint64_t ticks = picosecondsPerTick == 1 ? picoseconds * ticksPerPicosecond
                                                   : picoseconds / picosecondsPerTick;
    context->time(std::max(ticks, context->time()));
    evaluate();
}

void finishModel()
{
    top->final();
}

#if VM_TRACE

void openWaves(Status& status)
{
    constexpr int kEveryLevel = 99;
    wavesStatus = &status;
#if VM_TRACE_FST
    waves = new WaveFile;
#else
    waves = new WaveFile(new VcdOutput);
#endif
    top->trace(waves, kEveryLevel);
    writeWaves([] { waves->open(kWavesPath); });
    if (!waves->isOpen())
        failWaves(errno != 0 ? errno : EIO);
    if (wavesHaveFailed())
        endSimulation(Ending::NoWaves);
}

void deferWaves(Status& status)
{
    wavesStatus = &status;
    checkpointer = new Checkpointer(status);
    nextStop = 0;
}

void closeWaves()
{
    WaveFile* file = waves;
    waves = nullptr;
    if (file == nullptr || wavesHaveFailed())
        return;
    // The cycle in which an assertion failed is the one that is wanted most.
    writeWaves([file] { file->dump(context->time()); });
    writeWaves([file] { file->close(); });
}

void closeWavesAfterCrash()
{
    if (inDesign != 0) {
        closeWaves();
    } else if (wavesStatus != nullptr && wavesStatus->inWaves.get()) {
        // The FST writer maps files that it has failed to write.
        noteDiskError();
        if (wavesHaveFailed())
            endSimulation(Ending::NoWaves);
    }
}

void abandonWaves()
{
    waves = nullptr;
    nextStop = kNever;
}

bool designHoldsWavesUp()
{
    return inDesign != 0;
}

#else

void openWaves(Status& /*status*/) {}
void deferWaves(Status& /*status*/) {}
void closeWaves() {}
void closeWavesAfterCrash() {}
void abandonWaves() {}

bool designHoldsWavesUp()
{
    return false;
}

#endif

} // namespace axv::harness

// In place of the run-time library's, which abort.

void vl_finish(const char* file, int line, const char* /*scope*/)
{
    std::printf("%%Finish: %s:%d: Verilog $finish\n", file, line);
    axv::harness::endSimulation(axv::harness::Ending::Finished);
}

void vl_fatal(const char* file, int line, const char* /*scope*/, const char* message)
{
    if (file != nullptr && file[0] != '\0')
        std::printf("%%Error: %s:%d: %s\n", file, line, message);
    else
        std::printf("%%Error: %s\n", message);
    axv::harness::endSimulation(axv::harness::Ending::Stopped);
}

void vl_stop(const char* file, int line, const char* scope)
{
    vl_fatal(file, line, scope, "Verilog $stop");
}

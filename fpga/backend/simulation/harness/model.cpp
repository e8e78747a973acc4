#include "model.h"

#include <cstdio>

#include "Vtop.h"

#if VM_TRACE_FST
#include "verilated_fst_c.h"
using WaveFile = VerilatedFstC;
#elif VM_TRACE
#include "verilated_vcd_c.h"
using WaveFile = VerilatedVcdC;
#endif

namespace axv::harness {

namespace {

// Never destroyed: the process ends from wherever the design stops it.
VerilatedContext* context = nullptr;
Vtop* top = nullptr;
uint64_t halfPeriod = 5;
#if VM_TRACE
WaveFile* waves = nullptr;
#endif

template <typename Variable>
PortStorage storageOf(Variable& variable)
{
    return {reinterpret_cast<uint8_t*>(&variable), sizeof(variable)};
}

} // namespace

void createModel()
{
    context = new VerilatedContext;
    context->threads(1);
    context->traceEverOn(VM_TRACE != 0);
    // $test$plusargs is fatal in a context that has had no arguments.
    const char* arguments[] = {"simulator"};
    context->commandArgs(1, arguments);
    top = new Vtop(context);
    // 100 MHz, where the design's precision allows it.
    for (int precision = context->timeprecision(); precision < -9; ++precision)
        halfPeriod *= 10;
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
    top->eval();
#if VM_TRACE
    if (waves != nullptr)
        waves->dump(context->time());
#endif
    context->timeInc(halfPeriod);
}

void finishModel()
{
    top->final();
}

#if VM_TRACE

bool openWaves(const char* path)
{
    constexpr int kEveryLevel = 99;
    waves = new WaveFile;
    top->trace(waves, kEveryLevel);
    waves->open(path);
    return waves->isOpen();
}

void closeWaves()
{
    WaveFile* file = waves;
    waves = nullptr;
    if (file != nullptr && file->isOpen()) {
        // The cycle in which an assertion failed is the one that is wanted most.
        file->dump(context->time());
        file->close();
    }
}

void abandonWaves()
{
    waves = nullptr;
}

#else

bool openWaves(const char* /*path*/)
{
    return false;
}

void closeWaves() {}
void abandonWaves() {}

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

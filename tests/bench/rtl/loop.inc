// What somebody might write by hand for each top module of sharpen.v, which a macro chooses. No
// checks, no stalls and no transport: 640x480 pixels from one array to another.

#include <vector>

#include "Vtop.h"

constexpr size_t kWidth = 640;
constexpr size_t kPixels = kWidth * 480;

using Pixels = std::vector<uint32_t>;

#if TOP_clocked

void runFrame(Vtop& top, const Pixels& in, Pixels& out)
{
    size_t sent = 0, got = 0;
    for (unsigned y = 0; y < 525; ++y) {
        for (unsigned x = 0; x < 800; ++x) {
            top.in_de = x < 640 && y < 480;
            top.in_hsync = x < 656 || x >= 752;
            top.in_vsync = y < 490 || y >= 492;
            top.in_data = top.in_de ? in[sent++] : 0;
            top.clk = 0;
            top.eval();
            if (top.out_de)
                out[got++] = top.out_data;
            top.clk = 1;
            top.eval();
        }
    }
}

#elif TOP_avalon

void runFrame(Vtop& top, const Pixels& in, Pixels& out)
{
    top.dout_ready = 1;
    for (size_t sent = 0, got = 0; got < kPixels;) {
        top.din_valid = sent <= kPixels;
        top.din_data = sent > 0 && sent <= kPixels ? in[sent - 1] : 0;
        top.din_startofpacket = sent == 0;
        top.din_endofpacket = sent == kPixels;
        top.clk = 0;
        top.eval();
        sent += top.din_valid && top.din_ready;
        if (top.dout_valid && !top.dout_startofpacket)
            out[got++] = top.dout_data;
        top.clk = 1;
        top.eval();
    }
}

#elif TOP_memory

void runFrame(Vtop& top, const Pixels& in, Pixels& out)
{
    static size_t readAt, toRead, writeAt, toWrite;
    for (size_t got = 0; got < kPixels;) {
        top.m_arready = toRead == 0;
        top.m_rvalid = toRead != 0;
        top.m_rdata = toRead != 0 ? in[readAt] : 0;
        top.m_awready = toWrite == 0;
        top.m_wready = toWrite != 0;
        top.clk = 0;
        top.eval();
        if (toRead == 0)
            readAt = top.m_araddr / 4, toRead = top.m_arlen + 1;
        else if (top.m_rready)
            ++readAt, --toRead;
        if (toWrite == 0)
            writeAt = (top.m_awaddr & 0xffffff) / 4, toWrite = top.m_awlen + 1;
        else if (top.m_wvalid)
            out[writeAt++] = top.m_wdata, --toWrite, ++got;
        top.clk = 1;
        top.eval();
    }
}

#else

void runFrame(Vtop& top, const Pixels& in, Pixels& out)
{
    top.m_tready = 1;
    size_t sent = 0, got = 0;
    const auto offer = [&] {
        top.s_tvalid = sent < kPixels;
        top.s_tdata = sent < kPixels ? in[sent] : 0;
        top.s_tuser = sent == 0;
        top.s_tlast = sent % kWidth == kWidth - 1;
    };
#if TOP_two_clocks
    // Half periods of 74.25 and 100 MHz, in picoseconds.
    offer();
    for (uint64_t inAt = 6734, outAt = 5000; got < kPixels;) {
        const bool isIn = inAt <= outAt;
        const bool inRises = isIn && !top.s_clk;
        sent += inRises && top.s_tvalid && top.s_tready;
        if (!isIn && !top.m_clk && top.m_tvalid)
            out[got++] = top.m_tdata;
        (isIn ? top.s_clk : top.m_clk) ^= 1;
        (isIn ? inAt : outAt) += isIn ? 6734 : 5000;
        top.eval();
        if (inRises)
            offer();
    }
#else
    while (got < kPixels) {
        offer();
#if TOP_two_inputs
        top.b_tvalid = top.s_tvalid;
        top.b_tdata = sent < kPixels ? in[kPixels - 1 - sent] : 0;
        top.b_tuser = top.s_tuser;
        top.b_tlast = top.s_tlast;
#endif
        top.clk = 0;
        top.eval();
        sent += top.s_tvalid && top.s_tready;
        if (top.m_tvalid)
            out[got++] = top.m_tdata;
        top.clk = 1;
        top.eval();
    }
#endif
}

#endif

int main()
{
    VerilatedContext context;
    context.threads(1);
    Vtop top(&context);
    Pixels in(kPixels), out(kPixels);
    for (int frame = 0; frame < FRAMES; ++frame)
        runFrame(top, in, out);
}

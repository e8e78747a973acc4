#pragma once

#include <cstdint>

namespace axv::harness {

/// Seeded, and the same on every machine: SplitMix64.
class Random {
public:
    explicit Random(uint64_t seed) : state_(seed) {}

    uint32_t next()
    {
        uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
        mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
        return static_cast<uint32_t>((mixed ^ mixed >> 31) >> 32);
    }

private:
    uint64_t state_;
};

} // namespace axv::harness

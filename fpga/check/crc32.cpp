#include "fpga/check/crc32.h"

#include <array>

#include <libdeflate.h>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace axv {

#if defined(__x86_64__)

// Debian 12's libdeflate multiplies 128 bits at a time, which falls behind the memory of processors
// that can do 512. This only shortens the message; libdeflate still makes the CRC.
namespace {

constexpr size_t kVectors = 4;
constexpr size_t kBlockBytes = 64 * kVectors;

/// x to that power, modulo the polynomial, bit-reversed as a carry-less multiplier wants it.
constexpr int64_t foldingFactor(size_t power)
{
    uint32_t remainder = 0x80000000;
    while (power-- > 0)
        remainder = remainder >> 1 ^ ((remainder & 1) != 0 ? 0xedb88320 : 0);
    return int64_t{remainder} << 1;
}

/// Folds whole blocks into one that leaves the same remainder.
[[gnu::target("avx512f,vpclmulqdq")]] uint32_t foldBlocks(uint32_t crc, const uint8_t* bytes,
                                                          size_t blocks)
{
    constexpr int64_t kLow = foldingFactor(8 * kBlockBytes + 32);
    constexpr int64_t kHigh = foldingFactor(8 * kBlockBytes - 32);
    constexpr int kXorOfThree = 0x96;
    const __m512i factors = _mm512_set_epi64(kHigh, kLow, kHigh, kLow, kHigh, kLow, kHigh, kLow);

    __m512i sums[kVectors];
    for (size_t i = 0; i < kVectors; ++i)
        sums[i] = _mm512_loadu_si512(bytes + 64 * i);
    sums[0] = _mm512_xor_si512(sums[0], _mm512_set_epi64(0, 0, 0, 0, 0, 0, 0, ~crc));
    for (size_t block = 1; block < blocks; ++block) {
        for (size_t i = 0; i < kVectors; ++i)
            sums[i] = _mm512_ternarylogic_epi64(
                _mm512_clmulepi64_epi128(sums[i], factors, 0x00),
                _mm512_clmulepi64_epi128(sums[i], factors, 0x11),
                _mm512_loadu_si512(bytes + block * kBlockBytes + 64 * i), kXorOfThree);
    }
    std::array<uint8_t, kBlockBytes> folded{};
    for (size_t i = 0; i < kVectors; ++i)
        _mm512_storeu_si512(folded.data() + 64 * i, sums[i]);
    _mm256_zeroupper();
    return libdeflate_crc32(~0U, folded.data(), folded.size());
}

} // namespace

#endif

uint32_t updateCrc32(uint32_t crc, const uint8_t* bytes, size_t count)
{
#if defined(__x86_64__)
    if (count >= 2 * kBlockBytes && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("vpclmulqdq")) {
        crc = foldBlocks(crc, bytes, count / kBlockBytes);
        bytes += count - count % kBlockBytes;
        count %= kBlockBytes;
    }
#endif
    return libdeflate_crc32(crc, bytes, count);
}

} // namespace axv

#include "fpga/pattern/noise.h"

#include <algorithm>
#include <cstring>

#include "fpga/base/bits.h"
#include "fpga/pattern/pattern_kernels.h"

namespace axv {

ColumnWords makeColumnWords(unsigned width)
{
    ColumnWords columns;
    uint16_t word = kColumnSeed;
    for (unsigned x = 0; x < width; ++x) {
        for (auto& component : columns) {
            component.push_back(word);
            word = nextColumnWord(word);
        }
    }
    return columns;
}

StripNoise::StripNoise(const Strip& strip, const ColumnWords& columns) : packing_(packingOf(strip))
{
    if (packing_ == Packing::Triples)
        tables_.resize(2, {0, 10, Words(strip.rowBytes() / 2)});
    else if (packing_ == Packing::Bytes)
        tables_.push_back({0, 8, Words(strip.rowBytes())});
    else if (packing_ == Packing::Other)
        tables_.emplace_back();

    strip.forEachSample(0, strip.width(), [&](const Sample& sample, unsigned x, size_t offset) {
        const uint16_t word = columns[static_cast<size_t>(sample.component)][x];
        switch (packing_) {
        case Packing::Bytes:
            tables_[0].words[offset / 8] = word;
            break;
        case Packing::Words:
            tableFor(offset % 16, sample.bits, strip.rowBytes() / 2).words[offset / 16] = word;
            break;
        case Packing::Triples:
            tables_[offset % 32 == 10 ? 1 : 0].words[offset / 16] = word;
            break;
        case Packing::Other:
            tables_[0].words.push_back(word);
            break;
        }
    });
    hasGaps_ = std::any_of(tables_.begin(), tables_.end(), [](const Table& table) {
        return std::find(table.words.begin(), table.words.end(), 0) != table.words.end();
    });
}

void StripNoise::add(const Strip& strip, const uint8_t* from, uint8_t* to, const LineNoise& noise,
                     Stores stores) const
{
    NoisyRow row{from, to, strip.rowBytes(), noise, stores, hasGaps_};
    switch (packing_) {
    case Packing::Bytes:
        return addNoiseToBytes(row, tables_[0].words.data());
    case Packing::Words:
        for (const Table& table : tables_) {
            row.stores = &table == &tables_.back() ? stores : Stores::Cached;
            addNoiseToWords(row, table.words.data(), table.shift, table.bits);
            row.from = to;
        }
        return;
    case Packing::Triples:
        return addNoiseToTriples(row, tables_[0].words.data(), tables_[1].words.data());
    case Packing::Other:
        break;
    }

    std::memmove(to, from, row.bytes);
    const uint16_t* word = tables_[0].words.data();
    strip.forEachSample(0, strip.width(), [&](const Sample& sample, unsigned /*x*/, size_t offset) {
        const uint32_t clean = readBits(from, offset, sample.bits);
        writeBits(to, offset, sample.bits, noise.addTo(clean, sample.bits, *word++));
    });
}

StripNoise::Packing StripNoise::packingOf(const Strip& strip)
{
    const RowLayout& layout = strip.layout();
    const auto inWordsOf = [&](unsigned wordBits, auto fits) {
        return layout.groupBytes * 8 % wordBits == 0 && strip.rowBytes() * 8 % wordBits == 0 &&
               std::all_of(layout.samples.begin(), layout.samples.end(), [&](const Sample& sample) {
                   const unsigned shift = sample.offset % wordBits;
                   return shift + sample.bits <= wordBits && fits(shift, sample.bits);
               });
    };
    if (inWordsOf(8, [](unsigned, unsigned bits) { return bits == 8; }))
        return Packing::Bytes;
    if (inWordsOf(16, [](unsigned, unsigned) { return true; }))
        return Packing::Words;
    if (inWordsOf(32, [](unsigned shift, unsigned bits) { return bits == 10 && shift % 10 == 0; }))
        return Packing::Triples;
    return Packing::Other;
}

StripNoise::Table& StripNoise::tableFor(unsigned shift, unsigned bits, size_t size)
{
    for (Table& table : tables_) {
        if (table.shift == shift && table.bits == bits)
            return table;
    }
    return tables_.emplace_back(Table{shift, bits, Words(size)});
}

} // namespace axv

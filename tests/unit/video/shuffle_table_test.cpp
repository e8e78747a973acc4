// The tables of every shape of vector, run in plain C++: no processor has all of them.

#include <algorithm>
#include <bit>
#include <random>

#include <gtest/gtest.h>

#include "fpga/stream/bus_format.h"
#include "fpga/video/kernels/shuffle_table.h"

namespace axv {
namespace {

using Row = std::vector<uint8_t>;
using Rows = std::array<Row, kMaxBandRows>;

uint16_t shifted(uint16_t lane, Shift shift, uint16_t factor, VectorShape shape)
{
    if (shape.rotates)
        return std::rotl(lane, factor);
    const uint32_t product = uint32_t{lane} * factor;
    return static_cast<uint16_t>((shift != Shift::Right ? product : 0) |
                                 (shift != Shift::Left ? product >> 16 : 0));
}

/// Throws if a block is loaded from outside its row.
uint8_t gathered(const ShuffleTable::Gather& gather, Blocks blocks, size_t block, uint8_t index,
                 const Rows& rows, size_t tile, VectorShape shape)
{
    const size_t offset = blocks == Blocks::Apart ? gather.offsets[block]
                          : blocks == Blocks::Adjacent
                              ? gather.offsets[0] + block * shape.blockBytes
                              : gather.offsets[0];
    const Row& row = rows[gather.source.row];
    const size_t start = tile * gather.source.stride + offset;
    static_cast<void>(row.at(start + shape.blockBytes - 1));
    return index == ShuffleStep::Gather::kNothing ? 0 : row[start + index % shape.blockBytes];
}

Row vectorOf(const ShuffleTable::Step& step, const ShuffleForm& form, const Rows& rows, size_t tile,
             VectorShape shape)
{
    const auto entry = [&](size_t vector, size_t place) {
        return step.vectors.at(vector * shape.bytes() + place);
    };
    const auto word = [&](size_t vector, size_t place) {
        return static_cast<uint16_t>(entry(vector, place) | entry(vector, place + 1) << 8);
    };
    Row bytes;
    for (size_t place = 0; place < shape.bytes(); place += 2) {
        uint16_t sum = word(0, place);
        for (size_t layer = 0; layer < form.layers(); ++layer) {
            uint16_t lane = 0;
            for (size_t each = layer * form.gathers; each < (layer + 1) * form.gathers; ++each) {
                for (const size_t half : {0, 1}) {
                    lane |= static_cast<uint16_t>(
                        gathered(step.gathers.at(each), form.blocks, place / shape.blockBytes,
                                 entry(1 + each, place + half), rows, tile, shape)
                        << 8 * half);
                }
            }
            if (const Shift shift = form.shift(layer); shift != Shift::None) {
                const size_t factors = 1 + step.gathers.size() + 2 * layer;
                lane = shifted(lane, shift, word(factors, place), shape) & word(factors + 1, place);
            }
            sum |= lane;
        }
        bytes.insert(bytes.end(), {static_cast<uint8_t>(sum), static_cast<uint8_t>(sum >> 8)});
    }
    return bytes;
}

Row run(const std::vector<ShuffleTable>& tables, const Rows& rows, size_t bytes, VectorShape shape)
{
    const ShuffleForms forms(shape);
    Row row(bytes, 0xa5);
    for (const ShuffleTable& table : tables) {
        const size_t pitch = table.shortBlocks ? kShortBlockBytes : shape.blockBytes;
        for (size_t tile = 0; tile < table.tile.repeats; ++tile) {
            for (const ShuffleTable::Step& step : table.steps) {
                const Row vector = vectorOf(step, forms[step.form], rows, tile, shape);
                const size_t start = table.tile.begin + tile * table.tile.bytes + step.offset;
                for (size_t place = 0; place < vector.size(); ++place)
                    row.at(start + place / shape.blockBytes * pitch + place % shape.blockBytes) =
                        vector[place];
            }
        }
    }
    return row;
}

class ShuffleTablesOfShape : public testing::TestWithParam<VectorShape> {
protected:
    void expectEqualsReference(const Layout& from, const Layout& to, unsigned width, bool required)
    {
        for (const RowLayout& target : to.rows) {
            const RowPlan plan = planRow(from, target, width);
            Rows rows;
            ConstBand band{};
            for (const RowPlan::Source& source : plan.sources) {
                rows[source.row].resize(source.rowBytes);
                std::ranges::generate(rows[source.row], [this] { return random_(); });
                band[source.row] = rows[source.row].data();
            }
            Row expected(plan.rowBytes);
            packReference(plan, band, expected.data());

            const auto tables = compileShuffleTables(withShortestPeriod(plan), GetParam());
            if (tables.empty() && !required)
                continue;
            ASSERT_FALSE(tables.empty());
            ASSERT_TRUE(run(tables, rows, plan.rowBytes, GetParam()) == expected);
        }
    }

private:
    std::mt19937 random_{934};
};

TEST_P(ShuffleTablesOfShape, EqualTheReferenceForEveryFormatOnTheUsualBuses)
{
    for (const PixelFormat& format : pixelFormats()) {
        for (const unsigned pixelsPerClock : {1, 4}) {
            SCOPED_TRACE(std::string(format.name) + " at " + std::to_string(pixelsPerClock));
            const Layout bus =
                BusFormat::resolve({.pixelsPerClock = pixelsPerClock}, format.layout).layout();
            expectEqualsReference(format.layout, bus, 1366, true);
            expectEqualsReference(bus, format.layout, 1366, true);
        }
    }
}

TEST_P(ShuffleTablesOfShape, EqualTheReferenceAtAnyWidthAndDepth)
{
    std::mt19937 random(1);
    const auto upTo = [&](unsigned most) { return 1 + static_cast<unsigned>(random() % most); };
    for (int round = 0; round < 200 && !HasFailure(); ++round) {
        const PixelFormat& format = pixelFormats()[random() % pixelFormats().size()];
        const BusSettings settings{.pixelsPerClock = upTo(8), .componentWidth = upTo(16)};
        const Layout bus = BusFormat::resolve(settings, format.layout).layout();
        const unsigned width = roundUp(upTo(600), halvesChromaWidth(bus.family) ? 2 : 1);
        SCOPED_TRACE("round " + std::to_string(round));
        expectEqualsReference(format.layout, bus, width, false);
        expectEqualsReference(bus, format.layout, width, false);
    }
}

INSTANTIATE_TEST_SUITE_P(, ShuffleTablesOfShape,
                         testing::Values(VectorShape{16, 1}, VectorShape{16, 2}, VectorShape{16, 4},
                                         VectorShape{64, 1, true}),
                         [](const auto& shape) {
                             return std::to_string(shape.param.blocks) + "x" +
                                    std::to_string(shape.param.blockBytes);
                         });

} // namespace
} // namespace axv

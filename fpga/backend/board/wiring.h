#pragma once

#include <string_view>
#include <vector>

#include "fpga/backend/board/board.h"
#include "fpga/backend/board/board_table.h"

namespace axv {

/// Checks what the cores of a board file feed, and works out each one's stream. Cores that are
/// joined share one, so its keys need stand in only one of their tables.
class Wiring {
public:
    enum class Role : uint8_t { VdmaRead, VdmaWrite, Tpg, VideoIn, VideoOut, Vtc };

    /// Reads `uio`, `feeds` and the stream's keys. Both arguments must stay where they are.
    void add(Role role, BoardCore& core, BoardTable& table);

    /// Sets each core's `bus`. Throws on a mistake.
    void resolve();

private:
    struct Node {
        Role role;
        BoardCore* core;
        BoardTable* table;
        BusSettings stream;
        Node* target = nullptr;
    };

    void connect(Node& node);
    void resolveStream(Node& last);

    std::vector<Node> nodes_;
};

} // namespace axv

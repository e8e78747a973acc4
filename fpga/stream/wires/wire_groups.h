#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fpga/stream/wires/wire_choices.h"
#include "fpga/stream/wires/wire_clusters.h"

namespace axv {

/// Finds the streams and clocked video among `wires`, each with its clock, enable and reset.
///
/// Choices that name data, TVALID or data enable make one group, which the names complete, as
/// do those of hsync or both blanks where the names show no raster. Other choices
/// apply to every group. Where directions are known, a group's wires agree on theirs.
std::vector<WireGroup> findWireGroups(const std::vector<Wire>& wires, WireSet set,
                                      const std::vector<WireChoice>& choices = {});

/// Makes a raster's pixel valid its data enable, and a camera's line valid beside that a blank.
void settlePixelValid(WireGroup& group, const std::vector<Wire>& wires);

/// The group that has `part` in its name or an alias. Throws, with the names, unless there is one.
size_t chooseWireGroup(const std::vector<WireGroup>& groups, std::string_view part);

/// The group that all the others repeat by name, further down the hierarchy, if there is one.
std::optional<size_t> topmostWireGroup(const std::vector<WireGroup>& groups);

/// "'tb.s_axis', 'tb.m_axis'".
std::string listWireGroups(const std::vector<WireGroup>& groups);

} // namespace axv

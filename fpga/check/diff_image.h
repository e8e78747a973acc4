#pragma once

#include <string>

namespace axv {

/// Removes an earlier run's diff image, which would pass for this one's. False if the path holds
/// some other picture, which must stay. Throws if no image could be written there.
bool makeRoomForDiffImage(const std::string& path);

} // namespace axv

#pragma once

namespace axv::gst {

/// gst-launch-1.0 (as of 1.22) hangs on an error that a streaming thread posts before its main loop
/// runs: it quits the loop, and then starts it. A bad file or impossible caps are found that soon.
///
/// Waits for that loop, for a second at most. In any other program it returns at once.
void awaitLaunchLoop();

} // namespace axv::gst

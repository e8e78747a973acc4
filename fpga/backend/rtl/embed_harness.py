"""Compiles the harness, and writes the object file as the C++ function harnessObject().

Usage: embed_harness.py OUTPUT DEPFILE BENCH MAIN COMPILER...
"""

import subprocess
import sys
from pathlib import Path

output, depfile, bench, main, *compiler = sys.argv[1:]
made = Path(output).with_suffix(".bin")
subprocess.run([*compiler, "-std=gnu++17", "-O2", "-fPIE", "-pthread", "-w", "-MMD", "-MF", depfile,
                "-MT", output, "-include", bench, "-c", main, "-o", made], check=True)
numbers = ",".join(map(str, made.read_bytes()))
Path(output).write_text(f"""#include "fpga/backend/rtl/harness_text.h"

std::string_view axv::harnessObject()
{{
    static constexpr unsigned char kBytes[] = {{{numbers}}};
    return {{reinterpret_cast<const char*>(kBytes), sizeof(kBytes)}};
}}
""")

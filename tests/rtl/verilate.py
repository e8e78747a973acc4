#!/usr/bin/env python3
"""Makes one object of all the builds of a core, which add themselves to design.h's list.

Usage: verilate.py CORE OBJECT DEPFILE COMPILER...

The core `runtime` is Verilator's own library.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from cores import HERE, Design, designs, sources_of

PORT = re.compile(r"VL_(?:IN|OUT)\w*\(&(\w+),(\d+),0")


def verilate(design: Design, name: str, folder: Path) -> str:
    """Returns C++ that includes the model and lists it."""
    subprocess.run(
        ["verilator", "--cc", "--prefix", name, "--Mdir", str(folder), "--x-initial", "unique"]
        + ["--top-module", design.core, *(f"-G{text}" for text in design.settings)]
        + [str(path) for path in sources_of(design.core)],
        check=True,
    )
    ports = PORT.findall((folder / f"{name}.h").read_text())
    return (
        "".join(f'#include "{path.name}"\n' for path in sorted(folder.glob(f"{name}[._]*cpp")))
        + f'static const bool listed{name} = list<{name}>("{design}", []({name}& top) {{\n'
        + "    return Ports{\n"
        + "".join(f'        {{"{port}", {{&top.{port}, {high} + 1}}}},\n' for port, high in ports)
        + "    };\n});\n"
    )


def main(core: str, output: str, depfile: str, *compiler: str) -> None:
    folder = Path(output).with_suffix(".verilated")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    inputs = [HERE / name for name in ("cores.py", "designs.txt", "design.h", "verilated_top.h")]
    if core == "runtime":
        inputs = []
        text = "#include <verilated.cpp>\n#include <verilated_threads.cpp>\n"
    else:
        inputs += [*sources_of(core), sources_of(core)[-1].with_suffix(".f")]
        builds = [design for design in designs() if design.core == core]
        text = '#include "tests/rtl/verilated_top.h"\nusing namespace axv::test;\n'
        text += "".join(verilate(build, f"V{core}{i}", folder) for i, build in enumerate(builds))
    (folder / "all.cpp").write_text(text)

    root = subprocess.check_output(["verilator", "--getenv", "VERILATOR_ROOT"], text=True).strip()
    includes = (f"{root}/include", f"{root}/include/vltstd", HERE.parents[1])
    subprocess.run(
        [*compiler, "-std=c++20", "-Og", "-w", "-fPIC", *(f"-I{path}" for path in includes)]
        + ["-c", str(folder / "all.cpp"), "-o", output],
        check=True,
    )
    escaped = (str(path).replace(" ", "\\ ") for path in inputs)
    Path(depfile).write_text(f"{output}: {' '.join(escaped)}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])

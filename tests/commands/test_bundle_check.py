"""The check of a bundle, on small plugins for this machine that each break one of its rules."""

import pytest

from gst_launch import SOURCE_DIR, run

SYMBOLS = {
    "libglib2.0-0": "libglib-2.0.so.0 libglib2.0-0 #MINVER#\n"
                    " g_old@Base 2.72.0\n g_new@Base 2.73.1\n",
    "libgstreamer1.0-0": "libgstreamer-1.0.so.0 libgstreamer1.0-0 #MINVER#\n"
                         " gst_old@Base 1.8.0\n gst_new@Base 1.20.4\n",
    "libgstreamer-plugins-base1.0-0": "",
}
PLUGIN = """
static const int gst_plugin_desc[] = {1, MINOR};
void g_old(void), gst_old(void), CALLED(void);
const int* gst_plugin_axivideo_get_desc(void)
{
    g_old(), gst_old(), CALLED();
    return gst_plugin_desc;
}
"""


def checked(folder, *options, minor=20, called="g_old", more="", glibc="2.35",
            name="libgstaxivideo.so"):
    for package, text in SYMBOLS.items():
        (folder / package).mkdir()
        (folder / package / "symbols").write_text(text)
    (folder / "tree").mkdir()
    built = run("cc", "-shared", "-fPIC", f"-DMINOR={minor}", f"-DCALLED={called}", "-xc", "-",
                "-o", folder / "tree" / name, *options, input=PLUGIN + more)
    assert built.returncode == 0, built.stderr
    return run(SOURCE_DIR / "packaging/bundle/check.py", "--glibc", glibc, "--glib", "2.72",
               "--gstreamer", "1.20", "--control", folder, folder / "tree")


def test_a_plugin_that_needs_only_old_symbols_passes(tmp_path):
    result = checked(tmp_path, called="gettid", glibc="2.30")
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("options, settings, words", [
    ([], {"called": "g_new"}, "needs g_new"),
    ([], {"called": "gst_new"}, "needs gst_new"),
    ([], {"called": "unheard_of"}, "needs unheard_of"),
    ([], {"called": "gettid", "glibc": "2.29"}, "GLIBC_2.30, which glibc 2.29 lacks, for: gettid"),
    ([], {"minor": 22}, "does not say that it is for GStreamer 1.20"),
    ([], {"more": "int leaked;"}, "exports leaked"),
    ([], {"name": "another.so"}, "has no libgstaxivideo.so"),
    (["-Wl,--no-as-needed", "-lstdc++"], {}, "needs the library libstdc++"),
    (["-Wl,-rpath,/opt"], {}, "has the run path '/opt'"),
])
def test_a_plugin_that_an_old_system_could_not_load_fails(tmp_path, options, settings, words):
    result = checked(tmp_path, *options, **settings)
    assert result.returncode == 1
    assert words in result.stderr

"""What all subcommands share."""

import re

from command_line import axivideo, output_of, refusal_of


def test_version():
    assert re.fullmatch(r"axivideo \d+\.\d+\.\d+\n", output_of("--version"))


def test_help_gives_the_exit_statuses():
    assert "0 clean, 1 faults found, 2 could not run" in output_of("--help")


def test_without_a_subcommand_it_shows_the_usage_and_fails():
    result = axivideo()
    assert result.returncode == 2
    assert "decode" in result.stderr


def test_an_unknown_subcommand_or_option_is_named():
    assert "encode" in refusal_of("encode")
    assert "--yaml" in refusal_of("decode", "vdma", "0x04", "0", "--yaml")


def test_lost_output_is_an_error():
    with open("/dev/full", "w") as full:
        result = axivideo("decode", "vdma", "0x04", "1", stdout=full)
    assert result.returncode == 2
    assert "No space left" in result.stderr

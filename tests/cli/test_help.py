from click.testing import CliRunner

from myolive.cli import COMMANDS, cli


def test_no_summary_of_a_command_is_cut_short():
    lines = CliRunner().invoke(cli, ["--help"], terminal_width=78).output.partition("Commands:\n")[2].splitlines()
    assert [line.split()[0] for line in lines if not line.endswith("...")] == list(COMMANDS)

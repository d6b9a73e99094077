"""The command line. Each command's module imports what it needs inside the command, to keep `--help` quick."""

import errno
import io
import logging
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module

import click

from myolive import __version__
from myolive.errors import OUT_OF_MEMORY, MyoliveError
from myolive.storage.log import print_log, start_log, unexpected

COMMANDS = (
    *("demo", "calibrate", "run", "record", "study", "train", "evaluate", "quality"),
    *("info", "convert", "profiles", "devices", "doctor"),
)


_log = logging.getLogger("myolive")
_debug_option = click.option(
    "--debug",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=lambda context, option, wanted: print_log() if wanted else None,
    help="Print the log, with the details of errors.",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command = getattr(import_module(f"myolive.cli.commands.{cmd_name}"), cmd_name)
        return command if any(option.name == "debug" for option in command.params) else _debug_option(command)


@click.group(cls=_Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="myolive")
@_debug_option
@click.pass_context
def cli(context: click.Context) -> None:
    """Real-time gesture recognition for the Myo armband. With no command, opens the desktop app."""
    _log.debug("myolive %s on %s: %s", __version__, sys.platform, context.invoked_subcommand or "the app")
    if context.invoked_subcommand is None:
        from myolive.cli.app import open_app

        open_app()


def main() -> None:
    start_log()
    _write_any_alphabet()
    # The matrices are small: more BLAS threads only spin and take memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Unwind as for Ctrl-C, so that gestures end, keys come up and files close.
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    try:
        sys.exit(cli.main(prog_name="myolive", standalone_mode=False))
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "myolive"
        _fail(f"{error.format_message().rstrip('.')}; see '{command} --help'.", 2)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(130)
    except (MyoliveError, click.ClickException) as error:
        _fail(str(error), 1)
    except MemoryError:
        _fail(OUT_OF_MEMORY, 1)
    except Exception as error:
        full = isinstance(error, OSError) and error.errno == errno.ENOSPC
        _fail("The disk is full; free some space, or send the output elsewhere." if full else unexpected(error), 1)
    finally:
        _drop_unwritable_output()


def _write_any_alphabet() -> None:
    """Files and pipes get UTF-8. On Windows they would get a code page, which cannot spell every name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            settled = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if settled else "utf-8", errors="backslashreplace")


def _fail(message: str, code: int) -> None:
    # A mistake in the arguments may repeat them, and with them a feed's token.
    if code != 2:
        _log.debug("%s", message, exc_info=True)
    with suppress(OSError):
        click.echo(f"myolive: {message}", err=True)
    sys.exit(code)


def _drop_unwritable_output() -> None:
    """Or Python would try a closed pipe again as it exits, complain, and change the exit code to 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

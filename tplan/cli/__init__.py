"""The command line: arguments in, exit status out."""

import argparse
import sys
from collections.abc import Mapping, Sequence

from tplan.cli import build, diff, export, import_, init, report, schema, sweep, validate, verify
from tplan.cli.streams import complain, guarded_streams
from tplan.errors import InputError, TplanError
from tplan.util import interrupts
from tplan.util.files import cause
from tplan.util.memory import OUT_OF_MEMORY, is_caused_by_lack_of_memory
from tplan.version import __version__

_COMMANDS = (init, import_, validate, build, verify, report, diff, sweep, export, schema)

_FAILED = 1
_BAD_INPUT = 2


def main(argv: Sequence[str] | None = None, afterwards: interrupts.Handler = None) -> int:
    """`afterwards` takes the signals when the command is done, in place of their old handlers."""
    with guarded_streams() as output:
        try:
            with interrupts.caught(afterwards):
                status = _run(argv)
        except KeyboardInterrupt:
            complain("Interrupted.")
            status = interrupts.EXIT_STATUS
        output.flush()
        if output.failure:
            complain(f"standard output: cannot write: {cause(output.failure)}")
            return status or _BAD_INPUT
        return status


def _run(argv: Sequence[str] | None) -> int:
    try:
        try:
            parser, commands = _parsers()
            words = sys.argv[1:] if argv is None else argv
            # Only a command's own parser can take flags between its files, and that loses "--".
            if words and words[0] in commands and "--" not in words:
                args = commands[words[0]].parse_intermixed_args(words[1:])
            else:
                args = parser.parse_args(words)
            if "run" not in args:
                complain(parser.format_help().rstrip())
                return _BAD_INPUT
            return int(args.run(args))
        finally:
            interrupts.hold_to_the_end()
    except SystemExit as stop:  # how argparse ends --help, --version and a usage error
        return int(stop.code or 0)
    except TplanError as error:
        complain(str(error))
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    except Exception as error:
        if interrupts.requested():  # A library may turn the interrupt into an error of its own.
            raise KeyboardInterrupt from None
        if is_caused_by_lack_of_memory(error):
            complain(OUT_OF_MEMORY)
        elif isinstance(error, OSError):
            complain(f"{error.filename or 'tplan'}: {cause(error)}")
        else:
            raise
        return _BAD_INPUT


def _parsers() -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    """Build the parser of the whole line, and that of each command."""
    parser = argparse.ArgumentParser(
        prog="tplan",
        description="Plan an optical network with each transponder type and with a mix of them, "
        "and compare the designs.",
        epilog="Start with: tplan init && tplan build spec.json",
    )
    parser.add_argument("--version", action="version", version=f"tplan {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in _COMMANDS:
        module.register(commands)
    # A script that relied on an abbreviation would break when a later release adds a flag.
    for command in (parser, *commands.choices.values()):
        command.allow_abbrev = False
    return parser, commands.choices

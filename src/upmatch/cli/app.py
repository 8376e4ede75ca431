"""From arguments to an exit status."""

import gc
import sys
import traceback
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperArgument, TyperCommand, TyperOption

import upmatch
from upmatch.cli import terminal
from upmatch.cli.command_line import tell_questions
from upmatch.cli.options import (
    SECTIONS,
    AssignOptions,
    InspectOptions,
    ScheduleOptions,
    ServeOptions,
    SolveOptions,
    VerifyOptions,
)
from upmatch.formats.questions import OpenQuestions
from upmatch.model.errors import InputError, SolverError, UpmatchError
from upmatch.text.option_names import options_as_flags

DONE, FAILED, BAD_INPUT, OUR_FAULT, INTERRUPTED = 0, 1, 2, 3, 130

# Loading the modules makes little garbage, but Python's default of 700 would look for it hundreds of times.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main() -> NoReturn:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = run(sys.argv[1:])
    gc.freeze()  # or Python would search all that is loaded for garbage, only to exit
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    try:
        with options_as_flags():
            return _run(arguments)
    except typer.TyperException as error:
        terminal.error(error.format_message())
        context = getattr(error, "ctx", None)
        terminal.tell(f"See '{context.command_path if context else 'upmatch'} --help'.")
        return BAD_INPUT
    except SolverError as error:
        terminal.error(str(error))
        return OUR_FAULT
    except UpmatchError as error:
        terminal.error(str(error))
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except MemoryError:
        terminal.error("there is not enough memory for this problem")
        return BAD_INPUT
    except KeyboardInterrupt:
        terminal.tell("Interrupted.")
        return INTERRUPTED
    except Exception:
        for line in traceback.format_exc().splitlines():
            terminal.tell(line, whole=True)
        terminal.error("this is a fault in upmatch or its installation, and not in your files")
        return OUR_FAULT


def _run(arguments: Sequence[str]) -> int:
    # Typer only parses. Left to run a command, it would print errors unescaped and pick its own statuses.
    options = _parser()(arguments or ["--help"], prog_name="upmatch", standalone_mode=False)
    # Imported late, so that --help does not wait for the readers.
    if isinstance(options, SolveOptions):
        from upmatch.cli.solving import solve_command

        _refuse_dropped_files(arguments, options)
        try:
            solve_command(options)
        except OpenQuestions as error:
            tell_questions(error, options)
            return BAD_INPUT
    elif isinstance(options, InspectOptions):
        from upmatch.cli.inspecting import inspect_command

        inspect_command(options)
    elif isinstance(options, VerifyOptions):
        from upmatch.cli.verifying import verify_command

        verify_command(options)
    elif isinstance(options, ServeOptions):
        from upmatch.web.server import serve_command

        serve_command(options)
    elif options == INTERRUPTED:
        raise KeyboardInterrupt
    return DONE


def _refuse_dropped_files(arguments: Sequence[str], options: SolveOptions) -> None:
    """Refuse slips that the parser takes in silence: a repeated option, or a second file after one."""
    names = [argument.partition("=")[0] for argument in arguments]
    for option in ("--forbidden", "--allowed", "--suppliers", "--compare"):
        if names.count(option) > 1:
            raise InputError(f"{option} takes one file, but is given {names.count(option)} times")
    if isinstance(options, ScheduleOptions):
        for option, following in zip(arguments, arguments[2:], strict=False):
            if option == "--upgraded-from" and following in options.jobs and following != options.jobs[0]:
                raise InputError(
                    f"--upgraded-from takes one file, so {following} would be read as more jobs;"
                    " repeat the option for each file, or give it a folder or a quoted pattern"
                )


def _parser() -> typer.Typer:
    app = typer.Typer(
        add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback()(_upmatch)
    commands = {
        "schedule": ScheduleOptions,
        "assign": AssignOptions,
        "inspect": InspectOptions,
        "verify": VerifyOptions,
        "serve": ServeOptions,
    }
    for name, options in commands.items():
        app.command(name, cls=_SectionedCommand)(options)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.say([f"upmatch {upmatch.__version__}"])
        raise typer.Exit


def _upmatch(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Choose the best k things to upgrade, exactly.

    \b
    Examples:
      upmatch schedule jobs.csv -k 10 --machines 4
      upmatch assign slots.csv picks.csv -k 5% -o plan.json
      upmatch inspect timings.csv
      upmatch verify plan.json
      upmatch serve

    Exit status: 0 done, 1 infeasible or not verified, 2 bad input, 3 a failure of upmatch, 130 Ctrl-C.
    """


class _SectionedCommand(TyperCommand):
    """Plain help under headings. Typer's own headings come in boxes that leave little of 80 columns."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(str(one.metavar) for one in self.params if isinstance(one, TyperArgument)), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        options = [option for option in self.params if isinstance(option, TyperOption)]
        for section in SECTIONS:
            if records := [one.get_help_record(ctx) for one in options if one.rich_help_panel == section]:
                with formatter.section(section):
                    formatter.write_dl(records, col_max=23)

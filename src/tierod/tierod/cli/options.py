"""Turns the table of start options into options of a command."""

from typing import Any

import typer

from tierod.stack.options import OPTIONS, StackOptions


def start_option(name: str, default: object = None) -> Any:
    option, default = OPTIONS[name], getattr(StackOptions, name) if default is None else default
    words = f"{option.help}  [default: {option.unset}]" if option.unset and not default else option.help
    flags = [f"--{name.replace('_', '-')}"] if default is False else []
    return typer.Option(default, *flags, metavar=option.metavar or None, help=words)

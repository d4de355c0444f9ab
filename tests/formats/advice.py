"""Follow the advice in a message, as a user would."""

import ast
import re

_CHOICE = re.compile(r"""'column=(?:[^'\\]|\\.)*'|"column=(?:[^"\\]|\\.)*\"""")


def advised(message):
    """The values for the option `column` that a message offers, in order."""
    return [ast.literal_eval(found).removeprefix("column=") for found in _CHOICE.findall(message)]

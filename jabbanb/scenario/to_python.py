"""The Python that rebuilds a scenario."""

from typing import Any

from jabbanb.value import Value


def _expression(value: Any) -> str:
    if isinstance(value, Value):
        settings = value.changed_settings().items()
        return (
            f"jb.{type(value).__name__}({', '.join(f'{n}={_expression(v)}' for n, v in settings)})"
        )
    if isinstance(value, tuple):
        return f"[{', '.join(_expression(each) for each in value)}]"
    return repr(value)


def python_code(scenario: Value) -> str:
    lines = [
        f"    {name}={_expression(value)},\n" for name, value in scenario.changed_settings().items()
    ]
    return f"jb.Scenario(\n{''.join(lines)})" if lines else "jb.Scenario()"
